using Chm.Core.Tables;
using Chm.Reports.Figures;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Reports.Sections;

/// <summary>What a test on a device did: each reading with its limits, and each input.</summary>
/// <param name="system">The plant's variables.</param>
/// <param name="test">The run.</param>
/// <param name="limits">The limits on the readings.</param>
/// <param name="timeUnit">The unit of time.</param>
internal sealed class ExperimentFigure(
    Dynamics system,
    ControllerResult test,
    IReadOnlyDictionary<string, (double Low, double High)> limits,
    TimeUnit timeUnit)
{
    /// <summary>More than this would not fit a page. The log has every variable.</summary>
    private const int MostPanels = 16;

    private readonly List<TracePoint> points = test.Traces[0].Points;

    public void Write(Page page)
    {
        var signals = system.Signals.IndicesWhere(signal => signal is not State { Measured: false });
        var inputs = system.Inputs.Select((input, k) => PanelOf(input, point => point.Input(k)));
        List<Panel> panels = [.. signals.Select(SignalPanel).Concat(inputs).Take(MostPanels)];
        const string Caption = "The readings with their limits, and the inputs.";
        page.Heading("The experiment");
        page.Figure(new Figure("experiment", Caption, panels, PanelHeight: 280));
    }

    private Panel SignalPanel(int index)
    {
        var panel = PanelOf(system.Signals[index], point => point.Signal(index));
        foreach (var limit in SignalLimit.From(system, limits).Where(limit => limit.Signal == index))
        {
            LoopPanels.AddLimit(panel, limit.Value, points[^1].Time);
        }

        return panel;
    }

    private Panel PanelOf(Variable variable, Func<TracePoint, double> value)
    {
        var panel = new Panel($"t ({Log.Symbol(timeUnit)})", variable.Label);
        panel.Add(Style.Nth(0, test.Name) with { Width = 2 }, points, point => point.Time, value);
        return panel;
    }
}
