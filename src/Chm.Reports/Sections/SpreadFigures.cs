using Chm.Core.Numerics;
using Chm.Reports.Figures;
using Chm.Sim.Studies;

namespace Chm.Reports.Sections;

/// <summary>
/// How the runs of a study differ. Many runs are drawn as bands, so the figures look alike at a hundred runs and at
/// ten thousand.
/// </summary>
internal sealed class SpreadFigures(Dynamics system, ControllerResult[] drawn, LoopPanels axes)
{
    /// <summary>The most signals that fit side by side.</summary>
    private const int MostSignals = 3;

    private const uint Pale = 0x56B4E9;
    private const uint Dark = 0x003F66;

    private static readonly Style OneRun = new("one run", 0x0072B2, Width: 1, Opacity: 0.6);
    private static readonly Style OuterBand = new("all runs", Pale, Mark.Area, Opacity: 0.3);
    private static readonly Style InnerBand = new("5% to 95%", Pale, Mark.Area, Opacity: 0.8);
    private static readonly Style MedianLine = new("median", Dark, Width: 1.5f);

    private static readonly Style OuterBar = new("all runs", 0x777777, Width: 1);
    private static readonly Style InnerBar = new("5% to 95%", Pale, Width: 9);
    private static readonly Style MedianDot = new("median", Dark, Mark.Dots, Width: 3);
    private static readonly Style MeanRing = new("mean", 0xD55E00, Mark.Rings, Width: 4.5f);

    private int TracedRuns => drawn[0].Traces.Count;

    /// <summary>A row of panels for each controller.</summary>
    /// <param name="name">The figure's name.</param>
    /// <param name="runs">What the caption calls the runs.</param>
    public Figure OfSignals(string name, string runs)
    {
        int[] signals = axes.ChiefSignals(MostSignals);
        Panel[] panels = [.. drawn.SelectMany(result => signals.Select(signal => SignalPanel(result, signal)))];

        string which = TracedRuns < drawn[0].Runs.Count ? "the first" : "all";
        string what = system.Outputs.Count > 0 ? "outputs and states" : "states";
        string caption = $"The {what} over {which} {TracedRuns} {runs}.";
        return new Figure(name, caption, panels, Columns: signals.Length, PanelHeight: 220);
    }

    /// <summary>A bar for each controller.</summary>
    public Figure OfCosts()
    {
        var panel = new Panel("cost of a run", "") { LogX = true, YNames = [.. drawn.Select(result => result.Name)] };
        foreach (var (row, result) in drawn.Index())
        {
            panel.Add(OuterBar, [result.CostQuantile(0), result.CostQuantile(1)], [row, row]);
            panel.Add(InnerBar, [result.CostQuantile(0.05), result.CostQuantile(0.95)], [row, row]);
            panel.Add(MedianDot, [result.CostQuantile(0.5)], [row]);
            panel.Add(MeanRing, [result.Cost], [row]);
        }

        const int AxisHeight = 80;
        const int RowHeight = 34;
        int height = AxisHeight + (RowHeight * drawn.Length);
        return new Figure("costs", "The spread of cost over all runs.", [panel], Columns: 1, PanelHeight: height);
    }

    private static void AddBands(Panel panel, List<Trace> traces, int signal)
    {
        var longest = traces.MaxBy(trace => trace.Points.Count)!;
        double[] times = [.. longest.Points.Select(point => point.Time)];
        double[][] values = [.. Enumerable.Range(0, times.Length).Select(i => ValuesAt(traces, i, signal))];
        AddBand(panel, OuterBand, times, values, tail: 0);
        AddBand(panel, InnerBand, times, values, tail: 0.05);
        panel.Add(MedianLine, times, values.Select(Statistics.Median));
    }

    /// <summary>A signal at one point of each run that got so far.</summary>
    private static double[] ValuesAt(List<Trace> traces, int point, int signal) =>
        [.. traces.Where(trace => point < trace.Points.Count).Select(trace => trace.Points[point].Signal(signal))];

    /// <summary>A polygon that goes out along the lower quantile and back along the upper.</summary>
    private static void AddBand(Panel panel, Style style, double[] times, double[][] values, double tail)
    {
        var lower = values.Select(atOneTime => Statistics.Quantile(atOneTime, tail));
        var upper = values.Select(atOneTime => Statistics.Quantile(atOneTime, 1 - tail));
        panel.Add(style, [.. times, .. times.Reverse()], [.. lower, .. upper.Reverse()]);
    }

    private Panel SignalPanel(ControllerResult result, int signal)
    {
        var panel = axes.ForSignal(signal, result.Name);
        if (TracedRuns > LoopPanels.MostLines)
        {
            AddBands(panel, result.Traces, signal);
            return panel;
        }

        foreach (var trace in result.Traces)
        {
            panel.Add(OneRun, trace.Points, point => point.Time, point => point.Signal(signal));
        }

        return panel;
    }
}
