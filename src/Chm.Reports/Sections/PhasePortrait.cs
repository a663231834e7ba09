using Chm.Reports.Figures;
using Chm.Sim.Studies;

namespace Chm.Reports.Sections;

/// <summary>A panel for each controller of its runs in the plane of the first two states.</summary>
internal sealed class PhasePortrait(Comparison comparison, ControllerResult[] drawn)
{
    private static readonly Style RunStyle = new("this controller", Palette.Vermilion, Width: 1.1f);
    private static readonly Style LevelSetStyle =
        new("sampled level set", Palette.Green, Width: 1.8f, Dash: Dash.Dashed);
    private static readonly Style StartStyle = Style.Data with { Label = "start", Width = 1.6f };
    private static readonly Style EndStyle = new("end", Palette.Black, Mark.Dots, Width: 1.6f);

    private readonly Dynamics system = comparison.System;

    /// <summary>A system of one state has no such plane, and gets a figure with no panels.</summary>
    public Figure Draw()
    {
        Panel[] panels = system.States.Count(state => !state.PlantOnly) > 1 ? [.. drawn.Select(PanelOf)] : [];
        int runs = Math.Min(LoopPanels.MostLines, drawn[0].Traces.Count);
        string caption = runs == 1 ? "Phase portraits of the first run." : $"Phase portraits of the first {runs} runs.";
        if (system.StateCount > 2)
        {
            caption += " The runs are projected on the first two states, and a level set is cut through its centre.";
        }

        int columns = panels.Length is 3 or > 4 ? 3 : 2;
        return new Figure("phase-portrait", caption, panels, columns, PanelHeight: 360);
    }

    private static double X(TracePoint point) => point.Signal(0);

    private static double Y(TracePoint point) => point.Signal(1);

    private static void AddRuns(Panel panel, ControllerResult result, Style style)
    {
        foreach (var trace in result.Traces.Take(LoopPanels.MostLines))
        {
            panel.Add(style, trace.Points, X, Y);
        }
    }

    private Panel PanelOf(ControllerResult result)
    {
        var panel = new Panel(system.States[0].Label, system.States[1].Label)
        {
            Title = result.Name,
            XLimits = LoopPanels.ViewOf(system.States[0]),
            YLimits = LoopPanels.ViewOf(system.States[1]),
        };
        if (comparison.Benchmark is { } benchmark && drawn.Length > 1)
        {
            AddRuns(panel, benchmark, Style.Nth(0, benchmark.Name) with { Width = 4.5f, Opacity = 0.45 });
        }

        AddRuns(panel, result, RunStyle);
        if (comparison.Certificates.TryGetValue(result.Name, out var certificate))
        {
            panel.Add(LevelSetStyle, certificate.OutlineX, certificate.OutlineY);
        }

        var traces = result.Traces.Take(LoopPanels.MostLines).ToList();
        panel.Add(StartStyle, traces.ConvertAll(trace => trace.Points[0]), X, Y);
        panel.Add(EndStyle, traces.ConvertAll(trace => trace.Points[^1]), X, Y);
        return panel;
    }
}
