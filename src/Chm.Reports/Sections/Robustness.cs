using Chm.Identification.Koopman;
using Chm.Sim;
using Chm.Sim.Metrics;
using Chm.Sim.Studies;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The loops on draws of a fitted model, each beside the same run on the model itself.</summary>
/// <param name="Draws">The plants that were drawn.</param>
/// <param name="Nominal">How each controller did on the model.</param>
/// <param name="Results">How each did on the draws.</param>
/// <param name="Duration">The length of a run.</param>
internal sealed record Robustness(
    IReadOnlyList<HybridModel> Draws,
    IReadOnlyList<ControllerResult> Nominal,
    IReadOnlyList<ControllerResult> Results,
    double Duration)
{
    /// <summary>A draw counts against a loop if it multiplies the cost or the final error by this.</summary>
    private const double Worse = 2;

    /// <summary>The parameters that differ between the draws. A single draw cannot tell, and shows them all.</summary>
    public IEnumerable<Parameter> Drawn =>
        Parameters.Where(parameter => Draws.Count == 1 || ValuesOf(parameter).Distinct().Count() > 1);

    /// <summary>The parameters that had no standard error to be drawn by.</summary>
    public IEnumerable<Parameter> Held => Parameters.Except(Drawn);

    /// <summary>What the draws were, and what they cannot show.</summary>
    public string Scope
    {
        get
        {
            var spans = Drawn.Select(p => $"{p.Name} {Cell(ValuesOf(p).Min(), 4)} to {Cell(ValuesOf(p).Max(), 4)}");
            string held = Held.Any() ? $" Held, for want of a standard error: {Text.List(Held.Names())}." : "";
            return $"The controllers, as designed, also ran on {Draws.Count} plants drawn by the parameters' standard "
                + $"errors and correlations: {string.Join(", ", spans)}.{held} This shows whether the data pins the "
                + "parameters down well enough for these loops. It shows nothing of what the equations leave out, or "
                + "of a plant that changes.";
        }
    }

    private IReadOnlyList<Parameter> Parameters => Draws[0].Mixture.Parameters;

    public IEnumerable<double> ValuesOf(Parameter parameter) => Draws.Select(draw => draw.Mixture.Mean[parameter.Name]);

    public ControllerResult ResultOf(string controller) => Results.First(result => result.Name == controller);

    /// <summary>The number of draws on which a controller did clearly worse than on the model.</summary>
    public int DegradedDraws(string controller)
    {
        var nominal = NominalOf(controller).Runs;
        return ResultOf(controller).Runs.Where((run, k) => IsDegraded(run, nominal[k % nominal.Count])).Count();
    }

    /// <summary>The parameters of the draw that cost a controller most.</summary>
    public IReadOnlyDictionary<string, double> WorstDraw(string controller) =>
        Draws[ResultOf(controller).Runs.Index().MaxBy(run => run.Item.Cost).Index].Mixture.Mean;

    public TextTable Table() => new(
        [$"On {Draws.Count} draws", "Nominal cost", "Median", "Worst", "Settled", "Diverged", "Degraded"],
        Results.Select(RowOf));

    /// <summary>One sentence for each controller that closes a loop.</summary>
    public IEnumerable<string> Verdicts() => Results.Where(result => !result.IsOpenLoop).Select(VerdictOn);

    public IEnumerable<Warning> Warnings() =>
        from result in Results
        where !result.IsOpenLoop && DegradedDraws(result.Name) > 0
        select new Warning(
            "not-robust",
            $"{VerdictOn(result)} Tune it more gently, give it an estimator if it has none, or collect data that "
            + "narrows the parameters.");

    private ControllerResult NominalOf(string controller) => Nominal.First(result => result.Name == controller);

    // A nominal run may sit still at no cost, so what keeps within the band of a settled run is never held against it.
    private bool IsDegraded(RunResult run, RunResult nominal)
    {
        double costOfBand = RunMetrics.Band * RunMetrics.Band * Duration;
        bool costsMore = run.Cost > Worse * Math.Max(nominal.Cost, costOfBand);
        bool endsFurther = run.FinalError > Worse * Math.Max(nominal.FinalError, RunMetrics.Band);
        return !nominal.HasDiverged && (run.HasDiverged || costsMore || endsFurther);
    }

    private string VerdictOn(ControllerResult result)
    {
        string who = $"The controller {Text.Quote(result.Name)}";
        int degraded = DegradedDraws(result.Name);
        if (degraded == 0)
        {
            return $"{who} did not do clearly worse on any of the {Draws.Count} draws than on the model.";
        }

        var worst = WorstDraw(result.Name);
        var values = Drawn.Select(parameter => $"{parameter.Name} = {Text.Number(worst[parameter.Name])}");
        return $"{who} diverged, or had over twice its nominal cost or final error, on {degraded} of {Draws.Count} "
            + $"draws of the parameters. The costliest has {Text.List(values)}.";
    }

    private string[] RowOf(ControllerResult result) =>
    [
        result.Name,
        Cell(NominalOf(result.Name).Cost, digits: 4),
        Cell(result.CostQuantile(0.5), digits: 4),
        Cell(result.CostQuantile(1), digits: 4),
        Text.Percent(result.SettledFraction),
        Text.Exact(result.DivergedRuns),
        Text.Exact(DegradedDraws(result.Name)),
    ];
}
