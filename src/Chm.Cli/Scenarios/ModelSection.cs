using Chm.Cli.Output;
using Chm.Control;
using Chm.Core.Tables;
using Chm.Identification.Koopman;
using Chm.Reports.Sections;
using Chm.Reports.Summaries;
using Chm.Sim;

namespace Chm.Cli.Scenarios;

/// <summary>A dynamic scenario's <c>model</c> and the data that it is fitted to.</summary>
internal sealed class ModelSection
{
    private readonly Node node;
    private readonly DynamicScenario scenario;
    private readonly KoopmanOptions options;
    private readonly QuantitySet quantities;

    public ModelSection(Node node, DynamicScenario scenario, Terminal terminal)
    {
        var parameters = FitKeys.Parameters(node);
        var scaling = node["scaling"]?.Word<Scaling>() ?? default;
        (this.node, this.scenario, Family, quantities) = (node, scenario, scenario.Equations(node, parameters), FitKeys.Quantities(node, parameters));
        node.Guard(Family.RequireInputAffine);
        Basis = node.Guard(() => node["basis"] is { IsMap: false } terms
            ? Basis.Parse(Family.States, terms.Items().Select(term => term.String()), scaling)
            : Basis.Monomials(Family.States, node["basis"]?.Allow(Keys.Basis)["degree"]?.Integer() ?? 2, scaling));
        options = FitKeys.Options(node, new KoopmanOptions(), terminal) with
        {
            Members = FitKeys.Members(node, parameters),
            Affine = node["affine"]?.Flag() ?? true,
            Residual = node["residual"]?.Word<ResidualFields>() ?? default,
            Closure = node["closure"]?.Word<ClosureSample>() ?? default,
            WeightPenalty = node["lambda_b"]?.Number() ?? 0,
            Window = node["window"] is { } window && window.TextOrNull() != "auto" ? window.Positive() : null,
            TimeUnit = scenario.TimeUnit,
        };
    }

    public Dynamics Family { get; }

    public Basis Basis { get; }

    private string[] Columns => ["t", .. Family.States.Names(), .. Family.Inputs.Names(), .. Family.States.Select(x => x.Name + "_dot")];

    public void Check(Terminal terminal)
    {
        var (data, fitter) = Open();
        terminal.Print($"basis: {Basis.Count} terms: {Text.List(Basis.Terms)}");
        data.Describe(terminal, Columns, "t");
        foreach (var (role, rows) in new[] { ("training", fitter.Train), ("validation", fitter.Validation) }.Where(entry => entry.Item2 is not null))
        {
            terminal.Print($"{role}: {rows!.Sample.Total} rows {(rows is LogData log ? $"in {log.Episodes.Count} logs, {Text.Number(log.Step)} {Log.Symbol(scenario.TimeUnit)} apart" : "with derivatives")}; "
                + Text.List(Columns[1..^Family.StateCount].Select((name, c) => $"{name} from {Text.Number(rows.Sample.Low[c], 8)} to {Text.Number(rows.Sample.High[c], 8)}")));
        }

        terminal.Warn(DataChecks.Check(Family, fitter.Train, fitter.Validation, options.Residual));
    }

    public KoopmanFit Fit(Results results, Terminal terminal)
    {
        var (data, fitter) = Open();
        data.SaveGenerated(results);
        return node.Guard(() =>
        {
            var fit = fitter.Fit();
            foreach (var (name, each) in fit.WithBaselines)
            {
                results.AddModel(name, KoopmanSummary.Of(each, scenario.Plant, each == fit.BlackBox ? null : quantities), each.Model.Save);
            }

            results.Warnings.AddRange(fit.Warnings);
            results.Tables.Add(KoopmanSection.Overview(fit, scenario.Plant));
            results.Sections.Add(new KoopmanSection(fit, scenario.Plant).Write);
            return fit;
        });
    }

    private (DataSection Data, KoopmanFitter Fitter) Open()
    {
        var data = new DataSection([scenario.Root.Require("data", "the table to fit, as data: {train: FILE}")], Keys.DynamicData, Generate);
        data.RequireColumnNames(Columns);
        return (data, node.Guard(() => new KoopmanFitter(Family, Basis, data.Train, options with { Validation = data.Validation, MaxGap = data["max_gap"]?.Positive() })));
    }

    private Table Generate(Node source, int index)
    {
        var plant = scenario.Plant ?? throw source.Error("generated data needs a 'plant'. Add one, or name a file.");
        long seed = (scenario.Seed << 20) + index;
        if (source.Allow(Keys.Generated).Entries().ToList() is not [var (kind, description)])
        {
            throw source.Error("generated data is either {samples: n} or {log: …}. Give one of the two.");
        }

        if (kind.Equals("samples", StringComparison.OrdinalIgnoreCase))
        {
            return Experiment.Samples(plant, description.Integer(), seed);
        }

        var (log, usual) = (description.Allow(Keys.Experiment), scenario.Simulation?.Schedule);
        double Time(string key, double? fallback) => log[key]?.Number() ?? fallback ?? log.Require(key, "a time").Number();
        var schedule = new Schedule(Time("duration", usual?.Duration), Time("step", usual?.Step)) { Noise = log["noise"]?.Numbers() ?? usual?.Noise ?? new Dictionary<string, double>(), Seed = seed };
        return Experiment.Log(plant, schedule, new ExperimentOptions
        {
            Signal = log["signal"]?.Word<Excitation>() ?? default,
            Amplitude = log["amplitude"]?.Number() ?? new ExperimentOptions().Amplitude,
            Hold = log["hold"]?.Positive(),
            Start = log["start"] is { } start ? FitKeys.Rows(start, plant.States, SizeLimits.Runs).FirstOrDefault() : null,
            Controller = log["feedback"] is { } feedback ? Feedback(feedback, plant) : null,
        });
    }

    private IController? Feedback(Node choice, Dynamics plant) =>
        choice.OneOf<Func<IController?>>([
            .. scenario.Controllers.Where(controller => !controller.NeedsFit).Select(controller => KeyValuePair.Create<string, Func<IController?>>(controller.Name, () => controller.Create(null))),
            new("true", () => new LqrController(plant)),
            new("false", () => null)])();
}
