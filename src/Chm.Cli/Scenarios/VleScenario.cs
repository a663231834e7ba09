using Chm.Cli.Commands;
using Chm.Cli.Output;
using Chm.Core.Tables;
using Chm.Identification;
using Chm.Identification.Vle;
using Chm.Reports.Sections;
using Chm.Reports.Summaries;
using Chm.Sim;

namespace Chm.Cli.Scenarios;

/// <summary>A scenario of <c>kind: vle</c>.</summary>
internal sealed class VleScenario : Scenario
{
    // A generated table's number fills the low bits of its seed, so no two tables of any scenarios share one.
    private const int TableNumberBits = 20;

    private static readonly string[] Columns = ["x", "y", "T", "P"];

    private static readonly Dictionary<string, bool> IsPercent = new()
    {
        ["fraction"] = false,
        ["percent"] = true,
        ["%"] = true,
    };

    private readonly Component first, second;
    private readonly VleModel? truth;
    private readonly DataSection data;
    private readonly List<Model> models;

    public VleScenario(Node root, Terminal terminal)
        : base(root, Keys.Vle)
    {
        var components = root.Require("components", "the two components, as in [ethanol, water]");
        if (components.Items() is not [var firstNode, var secondNode])
        {
            throw components.Error("a binary has two components. List exactly two.");
        }

        first = ComponentSection.Read(firstNode);
        second = ComponentSection.Read(secondNode);
        if (root["plant"] is { } plant)
        {
            truth = plant.Guard(() => ReadTruth(plant));
        }

        var dataNode = root.Require("data", "the measurements, as data: {train: FILE}");
        data = new DataSection([dataNode], Keys.VleData, Generate);
        data.RequireColumnNames(Columns);
        models = ReadModels(terminal);
    }

    public override void Check(Terminal terminal)
    {
        terminal.Print($"{Name}: a VLE scenario; x and y are the mole fractions of {first.Name} in {second.Name}");
        data.Describe(terminal, Columns, Columns);

        // All models read the same data, so the first speaks for them.
        var prepared = models[0].Prepared;
        foreach (string line in prepared.Describe())
        {
            terminal.Print(line);
        }

        terminal.Warn(prepared.Check());
    }

    public override void Run(Request request, Results results, Terminal terminal)
    {
        data.SaveGenerated(results);
        var fits = models.ConvertAll(model => Root.Guard(model.Prepared.Fit));
        var sections = models.Zip(fits, (model, fit) => new VleSection(model.Name, fit, truth)).ToList();
        results.Tables.Add(VleSection.Overview(sections));

        // All models read the same data, so they share their classical fit.
        results.Tables.Add(sections[0].Estimates());
        foreach (var (model, fit, section) in models.Zip(fits, sections))
        {
            results.AddModel(model.Name, VleSummary.Of(fit, truth), fit.Model.Save);
            results.Warn(fit.Warnings, models.Count > 1 ? model.Name : null);
            results.Sections.Add(section.Write);
        }
    }

    private static VleOptions ReadOptions(Node model, VleOptions defaults, Terminal terminal) =>
        FitKeys.Options(model, defaults, terminal) with
        {
            Families = model["families"]?.Items().Select(family => family.Word<ActivityFamily>()).ToArray()
                ?? defaults.Families,
            Parameters = FitKeys.Parameters(model),
            MemberCount = model["members"]?.Integer(),
            Gamma = model["gamma"]?.Positive(),
            PressureWeight = model["pressure_weight"]?.Positive(),
        };

    private static Condition ReadCondition(Node source) => (source["T"], source["P"]) switch
    {
        ({ } kelvin, null) => Condition.Isothermal(kelvin.Positive()),
        (null, { } kilopascals) => Condition.Isobaric(kilopascals.Positive()),
        _ => throw source.Error("generated data needs either T in K or P in kPa. Give one of the two."),
    };

    private VleModel ReadTruth(Node plant)
    {
        plant.Allow(Keys.VlePlant);
        var family = plant.Require("family", "margules, wilson, nrtl or uniquac").Word<ActivityFamily>();
        string[] keys = family == ActivityFamily.Nrtl ? ["A12", "A21", "alpha"] : ["A12", "A21"];
        double[] parameters = Array.ConvertAll(keys, key => plant.Require(key, "a parameter of the family").Number());
        return VleModel.Classical(first, second, family, parameters);
    }

    private Table Generate(Node source, int tableNumber)
    {
        source.Allow(Keys.VleGenerated);
        var condition = ReadCondition(source);
        if (truth is null)
        {
            throw source.Error("generated data needs a 'plant'. Add one, or name a file.");
        }

        int samples = source.Require("samples", "the number of rows").Integer();
        return Experiment.BubblePoints(truth, condition, samples, (Seed << TableNumberBits) + tableNumber);
    }

    /// <summary>The entries of <c>models</c>, or else one model with every default.</summary>
    private List<Model> ReadModels(Terminal terminal)
    {
        var defaults = new VleOptions { Units = ReadUnits(), Validation = data.Validation, Progress = terminal };
        var listed = new List<Model>();
        foreach (var (name, node) in Root["models"]?.Entries() ?? [])
        {
            node.Allow(Keys.VleModel);
            listed.Add(node.Guard(() => Prepare(name, ReadOptions(node, defaults, terminal))));
        }

        return listed.Count > 0 ? listed : [Prepare("hybrid", defaults)];
    }

    private VleUnits ReadUnits()
    {
        var units = data["units"]?.Allow(Keys.VleUnits);
        var fixedValues = data["fixed"]?.Allow(Keys.VleFixed);
        bool? xInPercent = units?["x"]?.OneOf(IsPercent);
        bool? yInPercent = units?["y"]?.OneOf(IsPercent);
        var temperature = units?["T"]?.OneOf(VleUnits.TemperatureSymbols);
        var pressure = units?["P"]?.OneOf(VleUnits.PressureSymbols);
        if (xInPercent is not null && yInPercent is not null && xInPercent != yInPercent)
        {
            throw units!.Error("x and y must be in the same unit. Convert one column.");
        }

        return new VleUnits
        {
            Temperature = temperature,
            Pressure = pressure,
            Percent = xInPercent ?? yInPercent ?? false,
            FixedTemperature = fixedValues?["T"]?.Number(),
            FixedPressure = fixedValues?["P"]?.Positive(),
        };
    }

    private Model Prepare(string name, VleOptions options) =>
        new(name, HybridVle.Prepare(first, second, data.Train, options));

    /// <summary>One entry of <c>models</c>, ready to fit.</summary>
    private sealed record Model(string Name, PreparedFit<VleFit> Prepared);
}
