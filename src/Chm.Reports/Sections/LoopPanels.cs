using Chm.Core.Tables;
using Chm.Reports.Figures;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Reports.Sections;

/// <summary>The axes and guide lines that the figures of closed loops share.</summary>
/// <param name="comparison">What is reported.</param>
/// <param name="drawn">The controllers that are drawn, each with at least one trace.</param>
internal sealed class LoopPanels(Comparison comparison, ControllerResult[] drawn)
{
    /// <summary>The most runs that one panel shows as lines of their own.</summary>
    public const int MostLines = 30;

    private static readonly Style LimitStyle = new("limit or bound", Palette.Crimson, Width: 1, Dash: Dash.Dense);

    private readonly SignalLimit[] limits = SignalLimit.From(comparison.System, comparison.Limits);

    /// <summary>The first run as far as any controller got, for the targets.</summary>
    private readonly List<TracePoint> longestRun =
        drawn.Select(result => result.Traces[0].Points).MaxBy(points => points.Count)!;

    public string TimeLabel { get; } = $"t ({Log.Symbol(comparison.TimeUnit)})";

    /// <summary>The most that an axis shows: the range, and a quarter of it on each side.</summary>
    public static (double Low, double High) ViewOf(Variable variable)
    {
        double margin = variable.HalfRange / 2;
        return (variable.Low - margin, variable.High + margin);
    }

    public static void AddLimit(Panel panel, double value, double endTime) =>
        panel.Add(LimitStyle, [0, endTime], [value, value]);

    /// <summary>
    /// The indices of the signals that most deserve a panel: those that end with a target, then outputs, then the rest.
    /// </summary>
    public int[] ChiefSignals(int most)
    {
        var signals = comparison.System.Signals;
        var ranked = Enumerable.Range(0, signals.Count)
            .OrderBy(s => double.IsNaN(longestRun[^1].Target(s)))
            .ThenBy(s => signals[s] is State);
        return [.. ranked.Take(most)];
    }

    /// <summary>A signal against time, with its limits and its target but no run yet.</summary>
    public Panel ForSignal(int index, string title = "")
    {
        var signal = comparison.System.Signals[index];
        var panel = new Panel(TimeLabel, signal.Label) { Title = title, YLimits = ViewOf(signal) };
        foreach (var limit in limits.Where(limit => limit.Signal == index))
        {
            AddLimit(panel, limit.Value, longestRun[^1].Time);
        }

        AddTarget(panel, index);
        return panel;
    }

    // A target is held, so it is drawn as steps.
    private void AddTarget(Panel panel, int signal)
    {
        var times = new List<double>();
        var targets = new List<double>();
        foreach (var point in longestRun)
        {
            if (targets.Count > 0)
            {
                times.Add(point.Time);
                targets.Add(targets[^1]);
            }

            times.Add(point.Time);
            targets.Add(point.Target(signal));
        }

        panel.Add(Style.Guide("target"), times, targets);
    }
}
