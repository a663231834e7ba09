using Chm.Cli.Output;
using Chm.Identification;
using Chm.Identification.Koopman;
using Chm.Reports.Sections;
using Chm.Reports.Summaries;

namespace Chm.Cli.Scenarios;

/// <summary>A dynamic scenario's <c>model</c> and the data that it is fitted to.</summary>
internal sealed class ModelSection
{
    private const int DefaultDegree = 2;
    private const string TimeColumn = "t";

    private readonly Node node;
    private readonly DynamicScenario scenario;
    private readonly KoopmanOptions options;
    private readonly QuantitySet quantities;

    public ModelSection(Node node, DynamicScenario scenario, Terminal terminal)
    {
        this.node = node;
        this.scenario = scenario;
        var parameters = FitKeys.Parameters(node, Keys.DynamicParameter);
        var scaling = node["scaling"]?.Word<Scaling>() ?? Scaling.Range;
        Family = scenario.Equations(node, parameters);
        quantities = FitKeys.Quantities(node, parameters);
        Basis = node.Guard(() => ReadBasis(scaling));
        options = ReadOptions(parameters, terminal);
    }

    public Dynamics Family { get; }

    public Basis Basis { get; }

    /// <summary>The names that are looked for in the data.</summary>
    private string[] Columns =>
    [
        TimeColumn,
        .. Family.Signals.Names(),
        .. Family.Inputs.Names(),
        .. Family.States.Select(x => x.Name + "_dot"),
    ];

    /// <summary>Prints what was understood of the model and the data, and warns of their faults.</summary>
    public void Check(Terminal terminal)
    {
        var data = OpenData();
        var prepared = Prepare(data);
        terminal.Print($"basis: {Basis.Terms.Count} terms: {Text.List(Basis.Terms)}");
        data.Describe(terminal, Columns, TimeColumn);
        foreach (string line in prepared.Describe())
        {
            terminal.Print(line);
        }

        terminal.Warn(prepared.Check());
    }

    /// <summary>Fits the model and its baselines, and adds them to the results.</summary>
    public KoopmanFit Fit(Results results, Terminal terminal)
    {
        var data = OpenData();
        var prepared = Prepare(data);
        data.SaveGenerated(results);
        var fit = node.Guard(prepared.Fit);

        // A baseline is closed only when it is saved, which can still find a fault in the model.
        node.Guard(() => AddResults(fit, results));
        return fit;
    }

    private Basis ReadBasis(Scaling scaling)
    {
        var basis = node["basis"];
        if (basis is { IsMap: false })
        {
            return Basis.Parse(Family.States, basis.Items().Select(term => term.String()), scaling);
        }

        int degree = basis?.Allow(Keys.Basis)["degree"]?.Integer() ?? DefaultDegree;
        return Basis.Monomials(Family.States, degree, scaling);
    }

    private KoopmanOptions ReadOptions(Parameter[] parameters, Terminal terminal)
    {
        var defaults = new KoopmanOptions();
        var read = FitKeys.Options(node, defaults, terminal) with
        {
            Method = node["method"]?.Word<FitMethod>() ?? defaults.Method,
            Exact = [.. node["exact"]?.Items().Select(state => state.String()) ?? []],
            Members = FitKeys.Members(node, parameters),
            Affine = node["affine"]?.Flag() ?? defaults.Affine,
            Closure = node["closure"]?.Word<ClosureSample>() ?? defaults.Closure,
            WeightPenalty = node["lambda_b"]?.Number() ?? defaults.WeightPenalty,
            Window = ReadWindow(),
            TimeUnit = scenario.TimeUnit,
        };

        // Each method has its own default, so this is set only if it is written.
        return node["residual"] is { } residual ? read with { Residual = residual.Word<ResidualFields>() } : read;
    }

    private double? ReadWindow()
    {
        var window = node["window"];
        return window is null || window.TextOrNull() == "auto" ? null : window.Positive();
    }

    private DataSection OpenData()
    {
        var section = scenario.Root.Require("data", "the table to fit, as data: {train: FILE}");
        var data = new DataSection([section], Keys.DynamicData, new GeneratedData(scenario).Generate);
        data.RequireColumnNames(Columns);
        return data;
    }

    private PreparedFit<KoopmanFit> Prepare(DataSection data)
    {
        var withData = options with { Validation = data.Validation, MaxGap = data["max_gap"]?.Positive() };
        return node.Guard(() => HybridKoopman.Prepare(Family, Basis, data.Train, withData));
    }

    private void AddResults(KoopmanFit fit, Results results)
    {
        foreach (var summary in KoopmanSummary.OfEachModel(fit, scenario.Plant, quantities))
        {
            results.AddModel(summary.Name, summary.Entry, summary.Model.Save);
        }

        results.Warnings.AddRange(fit.Warnings);
        var section = new KoopmanSection(fit, scenario.Plant);
        results.Tables.AddRange(section.Tables());
        results.Sections.Add(section.Write);
        LinearResults.Add(fit, scenario, results);
    }
}
