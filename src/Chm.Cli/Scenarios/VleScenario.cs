using Chm.Cli.Commands;
using Chm.Cli.Output;
using Chm.Core.Tables;
using Chm.Identification.Vle;
using Chm.Reports.Sections;
using Chm.Reports.Summaries;
using Chm.Sim;

namespace Chm.Cli.Scenarios;

/// <summary>A scenario of <c>kind: vle</c>.</summary>
internal sealed class VleScenario : Scenario
{
    private static readonly string[] Columns = ["x", "y", "T", "P"];

    private readonly Component first, second;
    private readonly VleModel? truth;
    private readonly DataSection data;
    private readonly (string Name, VleFitter Fitter)[] models;

    public VleScenario(Node root, Terminal terminal)
        : base(root, Keys.Vle)
    {
        var components = root.Require("components", "the two components, as in [ethanol, water]");
        (first, second) = components.Items() is [var one, var two] ? (ReadComponent(one), ReadComponent(two)) : throw components.Error("a binary has two components. List exactly two.");
        truth = root["plant"]?.Allow(Keys.VlePlant) is { } plant ? plant.Guard(() => ReadTruth(plant)) : null;
        data = new DataSection([root.Require("data", "the measurements, as data: {train: FILE}")], Keys.VleData, Generate);
        data.RequireColumnNames(Columns);
        var basic = new VleOptions { Units = ReadUnits(), Validation = data.Validation, Progress = terminal };
        models = [.. (root["models"]?.Entries() ?? []).Select(entry => (entry.Name, entry.Node.Allow(Keys.VleModel).Guard(() => Prepare(FitKeys.Options(entry.Node, basic, terminal) with
        {
            Families = entry.Node["families"]?.Items().Select(family => family.Word<ActivityFamily>()).ToArray() ?? basic.Families,
            Parameters = FitKeys.Parameters(entry.Node),
            MemberCount = entry.Node["members"]?.Integer(),
            Gamma = entry.Node["gamma"]?.Positive(),
            PressureWeight = entry.Node["pressure_weight"]?.Positive(),
        }))))];
        models = models.Length > 0 ? models : [("hybrid", Prepare(basic))];
    }

    public override void Check(Terminal terminal)
    {
        var rows = models[0].Fitter.Rows;
        terminal.Print($"{Name}: a VLE scenario; x and y are the mole fractions of {first.Name} in {second.Name}");
        data.Describe(terminal, Columns, Columns);
        terminal.Print($"{rows.Length} rows; x from {Span(row => row.X)}, y from {Span(row => row.Y)}, T from {Span(row => row.T)} K, P from {Span(row => row.P)} kPa");
        VleData.Group(rows).ForEach(series => terminal.Print($"series: {series.Rows.Length} rows at {series.Condition}"));
        terminal.Warn(models[0].Fitter.Warnings);

        string Span(Func<Measurement, double> value) => rows.Select(value).Where(double.IsFinite).DefaultIfEmpty(double.NaN) is var all ? $"{Text.Number(all.Min(), 8)} to {Text.Number(all.Max(), 8)}" : "";
    }

    public override void Run(Request request, Results results, Terminal terminal)
    {
        data.SaveGenerated(results);
        var fits = models.Select(model => (model.Name, Fit: Root.Guard(model.Fitter.Fit))).ToList();
        results.Tables.Add(VleSection.Overview(fits));
        foreach (var (name, fit) in fits)
        {
            results.AddModel(name, VleSummary.Of(fit, truth), fit.Model.Save);
            results.Warn(fit.Warnings, fits.Count > 1 ? name : null);
            results.Sections.Add(new VleSection(name, fit, truth).Write);
        }
    }

    private static Component ReadComponent(Node node) => node.Guard(() =>
    {
        if (!node.IsMap)
        {
            return Component.Find(node.String());
        }

        string name = node.Allow(Keys.Component).Require("name", "the component's name").String();
        var known = node["antoine"] is { } antoine ? (Component.TryFind(name) ?? new Component(name, ReadAntoine(antoine))) with { Antoine = ReadAntoine(antoine) } : Component.Find(name);
        return known with { LiquidVolume = node["liquid_volume"]?.Positive() ?? known.LiquidVolume, R = node["r"]?.Positive() ?? known.R, Q = node["q"]?.Positive() ?? known.Q };
    });

    // Published constants come in every form, so none of the three conventions has a default.
    private static Antoine ReadAntoine(Node node) => new(
        node.Allow(Keys.Antoine).Require("A", "A of log(P) = A − B/(T + C)").Number(),
        node.Require("B", "B of log(P) = A − B/(T + C)").Positive(),
        node.Require("C", "C of log(P) = A − B/(T + C)").Number(),
        node.Require("P", "the unit of pressure, such as mmHg, bar, kPa or Pa").OneOf(Units.Pressures),
        node.Require("T", "the unit of temperature, K or C").OneOf(Units.Temperatures))
    {
        IsNatural = node.Require("log", "log10 or ln").OneOf("log10 ln") == "ln",
        Range = node["range"]?.Range(),
    };

    private VleModel ReadTruth(Node node)
    {
        var family = node.Require("family", "margules, wilson, nrtl or uniquac").Word<ActivityFamily>();
        return VleModel.Classical(first, second, family, [.. ActivityEquations.Parameters(family).Select(p => node.Require(p.Name.Split('_')[1], "a parameter of the family").Number())]);
    }

    private VleUnits ReadUnits()
    {
        Node? units = data["units"]?.Allow(Keys.VleUnits), constant = data["fixed"]?.Allow(Keys.VleFixed);
        var percent = new[] { units?["x"], units?["y"] }.OfType<Node>().Select(unit => unit.OneOf("fraction percent %") != "fraction").Distinct().ToList();
        return new VleUnits
        {
            Temperature = units?["T"]?.OneOf(Units.Temperatures),
            Pressure = units?["P"]?.OneOf(Units.Pressures),
            Percent = percent.Count < 2 ? percent.Contains(true) : throw units!.Error("x and y must be in the same unit. Convert one column."),
            FixedTemperature = constant?["T"]?.Number(),
            FixedPressure = constant?["P"]?.Positive(),
        };
    }

    private Table Generate(Node source, int index)
    {
        var condition = (source.Allow(Keys.VleGenerated)["T"], source["P"]) switch
        {
            ({ } kelvin, null) => Condition.Isothermal(kelvin.Positive()),
            (null, { } kilopascals) => Condition.Isobaric(kilopascals.Positive()),
            _ => throw source.Error("generated data needs either T in K or P in kPa. Give one of the two."),
        };
        return Experiment.BubblePoints(truth ?? throw source.Error("generated data needs a 'plant'. Add one, or name a file."), condition, source.Require("samples", "the number of rows").Integer(), (Seed << 20) + index);
    }

    private VleFitter Prepare(VleOptions options) => new(first, second, data.Train, options);
}
