using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Reports.Figures;
using Chm.Sim.Studies;

namespace Chm.Reports.Sections;

/// <summary>The report on closed loops. Many runs are drawn as bands, so the figures look alike at a hundred runs and at ten thousand.</summary>
internal sealed class LoopSection(Comparison comparison)
{
    private const int MostLines = 30, MostPanels = 8, MostControllers = 12;

    private readonly Dynamics system = comparison.System;
    private readonly IReadOnlyList<ControllerResult> results = [.. comparison.Results.Take(MostControllers).Where(result => result.Traces.Count > 0)];
    private readonly string time = $"t ({Log.Symbol(comparison.TimeUnit)})";

    private int TargetColumn => 1 + system.StateCount + system.InputCount;

    public void Write(Page page)
    {
        int runs = comparison.Results[0].Runs.Count;
        page.Heading("The closed loop");
        page.Table(comparison.Overview());
        page.Note($"Over {runs} run{(runs == 1 ? "" : "s")}. Cost is the mean of ∫ ‖x − x_ref‖² + ‖u − u_ref‖² dt, each entry over half its range. A run has settled if it ends within 2% of half the range of every target, "
            + "and the settling time is the median of those that did. Peak input is the furthest from nominal, in half-ranges.");
        page.Table(comparison.Details());
        if (comparison.Certificates.Count > 0)
        {
            page.Note("The level set is the largest in which no sampled state broke the Lyapunov condition a < ‖b‖, by the controller's own model and about its last setpoint. It is sampled evidence, not proof.");
        }

        if (comparison.Timing is { } timing)
        {
            page.Table(Comparison.Clock(timing));
        }

        if (results.Count > 0)
        {
            page.Figure(FirstRun());
            page.Figure(PhasePortrait());
        }

        if (results.Count > 0 && runs > 1)
        {
            page.Figure(Spread());
            page.Figure(Costs());
        }
    }

    private static (double, double) Around(Variable variable) => (variable.Low - (variable.HalfRange / 2), variable.High + (variable.HalfRange / 2));

    // A held value is drawn as steps.
    private static IEnumerable<(double Time, double Value)> Held(List<double[]> rows, int column) =>
        rows.SelectMany((row, i) => i == 0 ? [(row[0], row[column])] : new[] { (row[0], rows[i - 1][column]), (row[0], row[column]) });

    private Panel StatePanel(int s, string title = "")
    {
        var (state, rows) = (system.States[s], results.MaxBy(result => result.Traces[0].Rows.Count)!.Traces[0].Rows);
        var panel = new Panel(time, state.Label) { Title = title, YLimits = Around(state) };
        foreach (double limit in comparison.Limits.Where(limit => limit.State == s).Select(limit => limit.Value))
        {
            panel.Add(new Style("limit or bound", 0xB00020, Width: 1, Dash: 3), [0, rows[^1][0]], [limit, limit]);
        }

        return panel.Add(Style.Guide("target"), [.. Held(rows, TargetColumn + s)], p => p.Time, p => p.Value);
    }

    private Figure FirstRun()
    {
        var panels = new List<Panel>();
        panels.AddRange(Enumerable.Range(0, Math.Min(system.StateCount, MostPanels)).Select(s => Overlay(StatePanel(s), 1 + s)));
        foreach (var (k, input) in system.Inputs.Take(MostPanels).Index())
        {
            var panel = Overlay(new Panel(time, input.Label), 1 + system.StateCount + k);
            double[] values = [.. panel.Series.SelectMany(series => series.Y)];
            foreach (double bound in new[] { input.Low, input.High }.Where(bound => values.Any(value => Math.Abs(value - bound) < 0.3 * input.HalfRange)))
            {
                panel.Add(new Style("limit or bound", 0xB00020, Width: 1, Dash: 3), [0, panel.Series.Max(series => series.X[^1])], [bound, bound]);
            }

            panels.Add(panel);
        }

        int last = TargetColumn + system.StateCount;
        if (results.SelectMany(result => result.Traces[0].Rows).Select(row => row[last]).Where(v => v > 0).DefaultIfEmpty().Max() is > 0 and double top)
        {
            panels.Add(Overlay(new Panel(time, "V") { LogY = true, YLimits = (1e-9 * top, top) }, last));
        }

        return new Figure("time-series", "States, inputs and the Lyapunov function V over the first run. A curve that leaves the states' ranges far behind is cut off.", panels, PanelHeight: 280);

        Panel Overlay(Panel panel, int column)
        {
            foreach (var (i, result) in results.Index())
            {
                panel.Add(Style.Nth(i, result.Name), result.Traces[0].Rows, row => row[0], row => row[column]);
            }

            return panel;
        }
    }

    private Figure PhasePortrait()
    {
        var benchmark = comparison.Benchmark is { } b && results.Count > 1 ? comparison.Results[b] : null;
        var panels = results.Where(_ => system.StateCount > 1).Select(result =>
        {
            var panel = new Panel(system.States[0].Label, system.States[1].Label) { Title = result.Name, XLimits = Around(system.States[0]), YLimits = Around(system.States[1]) };
            foreach (var trace in benchmark?.Traces.Take(MostLines) ?? [])
            {
                panel.Add(Style.Nth(0, benchmark!.Name) with { Width = 4.5f, Opacity = 0.45 }, trace.Rows, row => row[1], row => row[2]);
            }

            var traces = result.Traces.Take(MostLines).ToList();
            traces.ForEach(trace => panel.Add(new Style("this controller", 0xD55E00, Width: 1.1f), trace.Rows, row => row[1], row => row[2]));
            if (comparison.Certificates.TryGetValue(result.Name, out var certificate))
            {
                panel.Add(new Style("sampled level set", 0x009E73, Width: 1.8f, Dash: 1), certificate.Outline, p => p.X, p => p.Y);
            }

            return panel.Add(Style.Data with { Label = "start", Width = 1.6f }, traces, trace => trace.Rows[0][1], trace => trace.Rows[0][2])
                .Add(new Style("end", 0x000000, Mark.Dots, 1.6f), traces, trace => trace.Rows[^1][1], trace => trace.Rows[^1][2]);
        }).ToList();
        string slice = system.StateCount > 2 ? " The runs are projected on the first two states, and a level set is cut through its centre." : "";
        return new Figure("phase-portrait", $"Phase portraits of the first {Math.Min(MostLines, results[0].Traces.Count)} runs.{slice}", panels, panels.Count is 3 or > 4 ? 3 : 2, 360);
    }

    private Figure Spread()
    {
        int[] states = [.. Enumerable.Range(0, system.StateCount).OrderBy(s => double.IsNaN(results[0].Traces[0].Rows[^1][TargetColumn + s])).Take(3)];
        int drawn = results[0].Traces.Count;
        var panels = results.SelectMany(result => states.Select(s =>
        {
            var panel = StatePanel(s, result.Name);
            if (drawn <= MostLines)
            {
                result.Traces.ForEach(trace => panel.Add(new Style("one run", 0x0072B2, Width: 1, Opacity: 0.6), trace.Rows, row => row[0], row => row[1 + s]));
                return panel;
            }

            double[] times = [.. result.Traces.MaxBy(trace => trace.Rows.Count)!.Rows.Select(row => row[0])];
            double[][] values = [.. times.Select((_, i) => result.Traces.Where(trace => i < trace.Rows.Count).Select(trace => trace.Rows[i][1 + s]).ToArray())];
            foreach (var (tail, style) in new[] { (0, new Style("all runs", 0x56B4E9, Mark.Area, Opacity: 0.3)), (0.05, new Style("5% to 95%", 0x56B4E9, Mark.Area, Opacity: 0.8)) })
            {
                panel.Add(style, [.. times, .. times.Reverse()], [.. values.Select(v => Statistics.Quantile(v, tail)), .. values.Select(v => Statistics.Quantile(v, 1 - tail)).Reverse()]);
            }

            return panel.Add(new Style("median", 0x003F66, Width: 1.5f), times, values.Select(Statistics.Median));
        }));
        return new Figure("spread", $"The states over {(drawn < results[0].Runs.Count ? "the first" : "all")} {drawn} runs.", [.. panels], states.Length, 220);
    }

    private Figure Costs()
    {
        var panel = new Panel("cost of a run", "") { LogX = true, YNames = [.. results.Select(result => result.Name)] };
        foreach (var (i, result) in results.Index())
        {
            panel.Add(new Style("all runs", 0x777777, Width: 1), [result.CostQuantile(0), result.CostQuantile(1)], [i, i]);
            panel.Add(new Style("5% to 95%", 0x56B4E9, Width: 9), [result.CostQuantile(0.05), result.CostQuantile(0.95)], [i, i]);
            panel.Add(new Style("median", 0x003F66, Mark.Dots, 3), [result.CostQuantile(0.5)], [i]);
            panel.Add(new Style("mean", 0xD55E00, Mark.Rings, 4.5f), [result.Cost], [i]);
        }

        return new Figure("costs", "The spread of cost over all runs.", [panel], 1, 80 + (34 * results.Count));
    }
}
