using Chm.Reports.Figures;
using Chm.Sim.Studies;

namespace Chm.Reports.Sections;

/// <summary>The signals, the inputs and V against time in the first run, with all controllers in each panel.</summary>
internal sealed class FirstRunFigure(Dynamics system, ControllerResult[] drawn, LoopPanels axes)
{
    /// <summary>The most signals that get a panel, and the most inputs.</summary>
    private const int MostPanels = 8;

    /// <summary>A bound is drawn if an input comes within this many half-ranges. Others would waste the axis.</summary>
    private const double NearBound = 0.3;

    /// <summary>V is shown down to this fraction of its peak, since a settled run's falls without end.</summary>
    private const double LyapunovFloor = 1e-9;

    public Figure Draw()
    {
        var panels = new List<Panel>();
        panels.AddRange(axes.ChiefSignals(MostPanels).Select(SignalPanel));
        panels.AddRange(Enumerable.Range(0, system.InputCount).Take(MostPanels).Select(InputPanel));

        var values = drawn.SelectMany(result => result.Traces[0].Points).Select(point => point.Lyapunov);
        double peak = values.Where(value => value > 0).DefaultIfEmpty().Max();
        if (peak > 0)
        {
            panels.Add(LyapunovPanel(peak));
        }

        string signals = system.Outputs.Count > 0 ? "True outputs, states" : "States";
        string caption = $"{signals}, inputs and any Lyapunov function V over the first run. "
            + "A curve that leaves its range far behind is cut off.";
        return new Figure("time-series", caption, panels, PanelHeight: 280);
    }

    private Panel SignalPanel(int index)
    {
        var panel = axes.ForSignal(index);
        AddControllers(panel, point => point.Signal(index));
        return panel;
    }

    private Panel InputPanel(int index)
    {
        var input = system.Inputs[index];
        var panel = new Panel(axes.TimeLabel, input.Label);
        AddControllers(panel, point => point.Input(index));

        double[] values = [.. panel.Series.SelectMany(series => series.Y)];
        double endTime = panel.Series.Max(series => series.X[^1]);
        foreach (double bound in new[] { input.Low, input.High })
        {
            if (values.Any(value => Math.Abs(value - bound) < NearBound * input.HalfRange))
            {
                LoopPanels.AddLimit(panel, bound, endTime);
            }
        }

        return panel;
    }

    private Panel LyapunovPanel(double peak)
    {
        var panel = new Panel(axes.TimeLabel, "V") { LogY = true, YLimits = (LyapunovFloor * peak, peak) };
        AddControllers(panel, point => point.Lyapunov);
        return panel;
    }

    private void AddControllers(Panel panel, Func<TracePoint, double> value)
    {
        foreach (var (i, result) in drawn.Index())
        {
            panel.Add(Style.Nth(i, result.Name), result.Traces[0].Points, point => point.Time, value);
        }
    }
}
