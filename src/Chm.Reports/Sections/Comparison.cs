using Chm.Core.Tables;
using Chm.Sim;
using Chm.Sim.RealTime;
using Chm.Sim.Studies;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>All that is reported of some controllers on one plant.</summary>
internal sealed record Comparison(Dynamics System, IReadOnlyList<ControllerResult> Results, TimeUnit TimeUnit)
{
    /// <summary>Enough digits that no count is rounded.</summary>
    private const int CountDigits = 15;

    private const string NotApplicable = "–";

    /// <summary>The controller on the true model, from which gaps are measured.</summary>
    public ControllerResult? Benchmark => Results.FirstOrDefault(result => result.Name == result.Benchmark);

    /// <summary>By name, for the controllers that have one.</summary>
    public IReadOnlyDictionary<string, Certificate> Certificates { get; init; } = new Dictionary<string, Certificate>();

    /// <summary>The limits on signals that every controller was judged by.</summary>
    public IReadOnlyDictionary<string, (double Low, double High)> Limits { get; init; } =
        new Dictionary<string, (double, double)>();

    /// <summary>By name, the limits that each controller was asked to keep. If null, all were asked alike.</summary>
    public IReadOnlyDictionary<string, OrderedDictionary<string, (double Low, double High)>>? OwnLimits { get; init; }

    /// <summary>Null unless the loops also ran on draws of the model.</summary>
    public Robustness? Robustness { get; init; }

    /// <summary>Null unless the run was paced.</summary>
    public Timing? Timing { get; init; }

    public static TextTable Clock(Timing timing) => new(
        [$"{timing.Steps} steps, {timing.MissedDeadlines} missed", "Median (ms)", "99% (ms)", "Max (ms)"],
        [ClockRow("lateness", timing.Lateness), ClockRow("compute time", timing.Compute)]);

    public IEnumerable<Warning> Warnings() => [.. Results.SelectMany(WarningsOf), .. Robustness?.Warnings() ?? []];

    public TextTable Overview()
    {
        string settling = $"Settling ({Log.Symbol(TimeUnit)})";
        List<string> headers = ["Controller", "Cost", "Settled", settling, "Diverged", "Peak input"];
        if (Benchmark is { } benchmark)
        {
            headers.Add($"Gap to {benchmark.Name}");
        }

        return new TextTable([.. headers], Results.Select(OverviewRow));
    }

    public TextTable Details()
    {
        string[] headers =
        [
            "Controller",
            "Cost 5%",
            "Median",
            "95%",
            "Worst",
            "Saturated steps",
            "Steps where V cannot fall",
            "Samples beyond a limit",
            "Sampled level set",
        ];
        return new TextTable(headers, Results.Select(DetailsRow));
    }

    private static string[] ClockRow(string name, Percentiles duration) =>
        [name, Cell(duration.P50), Cell(duration.P99), Cell(duration.Max)];

    private static string LimitViolationsCell(ControllerResult result)
    {
        var counts = result.LimitViolations.Select(entry => $"{entry.Key}: {Cell(entry.Value, CountDigits)}");
        return Text.List(counts.DefaultIfEmpty("none"));
    }

    private IEnumerable<Warning> WarningsOf(ControllerResult result)
    {
        SignalLimit[] asked = OwnLimits is null
            ? [.. result.Excursions.Values.Select(worst => worst.Limit)]
            : SignalLimit.From(System, OwnLimits[result.Name]);
        return new ControllerReview(result, asked).Warnings();
    }

    private string[] OverviewRow(ControllerResult result)
    {
        List<string> cells =
        [
            result.Name,
            Cell(result.Cost, digits: 4),
            Text.Percent(result.SettledFraction),
            Cell(result.SettlingTime),
            Cell(result.DivergedRuns, CountDigits),
            Text.Percent(result.PeakInput),
        ];
        if (Benchmark is not null)
        {
            cells.Add(GapCell(result));
        }

        return [.. cells];
    }

    private string[] DetailsRow(ControllerResult result) =>
    [
        result.Name,
        Cell(result.CostQuantile(0.05)),
        Cell(result.CostQuantile(0.5)),
        Cell(result.CostQuantile(0.95)),
        Cell(result.CostQuantile(1)),
        Cell(result.SaturatedSteps, CountDigits),
        LyapunovViolationsCell(result),
        LimitViolationsCell(result),
        LevelSetCell(result),
    ];

    /// <summary>The signal whose gap is the largest share of its range.</summary>
    private string GapCell(ControllerResult result)
    {
        var gaps = result.Gaps;
        var worst = System.Signals.Where(Setting.CanHaveTarget).MaxBy(signal => gaps[signal.Name] / signal.HalfRange)!;
        double gap = gaps[worst.Name];
        return gap > 0 ? $"{Cell(gap, digits: 2)} in {worst.Name}" : "0";
    }

    private string LyapunovViolationsCell(ControllerResult result)
    {
        bool hasLyapunovFunction = Certificates.ContainsKey(result.Name) || result.LyapunovViolations > 0;
        return hasLyapunovFunction ? Cell(result.LyapunovViolations, CountDigits) : NotApplicable;
    }

    private string LevelSetCell(ControllerResult result)
    {
        if (!Certificates.TryGetValue(result.Name, out var certificate))
        {
            return NotApplicable;
        }

        string level = $"V < {Cell(certificate.Set.Level)}";
        return certificate.Set.IsLimitedByRegion ? $"{level} (edge of the ranges)" : level;
    }
}
