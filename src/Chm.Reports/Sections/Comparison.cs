using Chm.Control;
using Chm.Core.Tables;
using Chm.Sim;
using Chm.Sim.RealTime;
using Chm.Sim.Studies;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>A Lin–Sontag controller's sampled level set, with its outline in the plane of the first two states.</summary>
internal sealed record Certificate(LevelSet Set, (double X, double Y)[] Outline);

/// <summary>All that is reported of some controllers on one plant.</summary>
internal sealed record Comparison(Dynamics System, IReadOnlyList<ControllerResult> Results, TimeUnit TimeUnit)
{
    /// <summary>The controller on the true model, from which gaps are measured.</summary>
    public int? Benchmark { get; init; }

    public IReadOnlyDictionary<string, Certificate> Certificates { get; init; } = new Dictionary<string, Certificate>();

    public IReadOnlyList<StateLimit> Limits { get; init; } = [];

    public Timing? Timing { get; init; }

    public TextTable Overview() => new(
        ["Controller", "Cost", "Settled", $"Settling ({Log.Symbol(TimeUnit)})", "Diverged", "Peak input", .. Benchmark is { } b ? (string[])[$"Gap to {Results[b].Name}"] : []],
        Results.Select(result => (string[])
        [
            result.Name, Cell(result.Cost, 4), Text.Percent(result.SettledFraction), Cell(result.SettlingTime), Cell(result.DivergedRuns, 9), Text.Percent(result.Runs.Max(run => run.PeakInput)),
            .. Benchmark is null ? [] : (string[])[Gap(result)],
        ]));

    public TextTable Details() => new(
        ["Controller", "Cost 5%", "Median", "95%", "Worst", "Saturated steps", "Steps where V cannot fall", "Samples beyond a limit", "Sampled level set"],
        Results.Select(result => (string[])
        [
            result.Name, .. new[] { 0.05, 0.5, 0.95, 1 }.Select(level => Cell(result.CostQuantile(level))), Cell(result.Runs.Sum(run => run.SaturatedSteps), 15),
            Certificates.ContainsKey(result.Name) || result.Runs.Any(run => run.LyapunovViolations > 0) ? Cell(result.Runs.Sum(run => run.LyapunovViolations), 15) : "–",
            Text.List(result.LimitViolations.Select(entry => $"{entry.Key}: {Cell(entry.Value, 15)}").DefaultIfEmpty("none")),
            Certificates.TryGetValue(result.Name, out var found) ? $"V < {Cell(found.Set.Level)}{(found.Set.IsLimitedByRegion ? " (edge of the ranges)" : "")}" : "–",
        ]));

    public static TextTable Clock(Timing timing) => new(
        [$"{timing.Steps} steps, {timing.MissedDeadlines} missed", "Median (ms)", "99% (ms)", "Max (ms)"],
        new[] { ("lateness", timing.Lateness), ("compute time", timing.Compute) }.Select(row => (string[])[row.Item1, Cell(row.Item2.P50), Cell(row.Item2.P99), Cell(row.Item2.Max)]));

    // The state whose gap is the largest share of its range.
    private string Gap(ControllerResult result) => Enumerable.Range(0, System.StateCount).MaxBy(s => result.Gaps[s] / System.StateScale[s]) is var worst && result.Gaps[worst] > 0
        ? $"{Cell(result.Gaps[worst], 2)} in {System.States[worst].Name}"
        : "0";
}
