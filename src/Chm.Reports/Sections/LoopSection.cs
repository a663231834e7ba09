using Chm.Sim.Studies;

namespace Chm.Reports.Sections;

/// <summary>The report on closed loops: its tables, then its figures.</summary>
internal sealed class LoopSection(Comparison comparison)
{
    /// <summary>More curves than this cannot be told apart. The tables list every controller.</summary>
    private const int MostDrawnControllers = 12;

    private int Runs => comparison.Results[0].Runs.Count;

    public void Write(Page page)
    {
        page.Heading("The closed loop");
        WriteTables(page);
        WriteEvents(page);
        WriteFigures(page);
        if (comparison.Robustness is { } robustness)
        {
            WriteRobustness(page, robustness);
        }
    }

    private static ControllerResult[] Drawable(IEnumerable<ControllerResult> results) =>
        [.. results.Take(MostDrawnControllers).Where(result => result.Traces.Count > 0)];

    private void WriteTables(Page page)
    {
        page.Table(comparison.Overview());
        string runs = Runs == 1 ? "1 run" : $"{Runs} runs";
        page.Note(
            $"Over {runs}. Cost is the mean of ∫ ‖x − x_ref‖² + ‖u − u_ref‖² dt, each entry over half its range. "
            + CostRemarks()
            + "A run has settled if it ends within 2% of half the range of every target, and the settling time is "
            + "the median of those that did. Peak input is the furthest from nominal, in half-ranges.");

        page.Table(comparison.Details());
        if (comparison.Certificates.Count > 0)
        {
            page.Note(
                "The level set is the largest in which the law made V fall at every sampled state, by the "
                + "controller's own model and about its last setpoint. It is sampled evidence, not proof.");
        }

        if (comparison.Timing is { } timing)
        {
            page.Table(Comparison.Clock(timing));
        }
    }

    private string CostRemarks()
    {
        var system = comparison.System;
        var remarks = new List<string>();
        if (system.Outputs.Count > 0)
        {
            remarks.Add("Outputs count among x, in place of hidden states that have no target. ");
        }

        if (system.States.Any(state => state.PlantOnly))
        {
            remarks.Add("States that only the plant has do not count. ");
        }

        if (comparison.Results.Any(result => result.DivergedRuns > 0))
        {
            remarks.Add("A diverged run is charged more than any run that survives can cost. ");
        }

        return string.Concat(remarks);
    }

    private void WriteEvents(Page page)
    {
        var events = new EventTable(comparison);
        if (!events.IsEmpty)
        {
            page.Table(events.Table());
            page.Note(events.Note);
        }
    }

    private void WriteRobustness(Page page, Robustness robustness)
    {
        page.Subheading("Robustness");
        page.Paragraph(robustness.Scope);
        page.Table(robustness.Table());
        foreach (string verdict in robustness.Verdicts())
        {
            page.Paragraph(verdict);
        }

        if (Drawable(robustness.Results) is { Length: > 0 } drawn)
        {
            var spread = new SpreadFigures(comparison.System, drawn, new LoopPanels(comparison, drawn));
            page.Figure(spread.OfSignals("robustness", "draws"));
        }
    }

    private void WriteFigures(Page page)
    {
        var drawn = Drawable(comparison.Results);
        if (drawn.Length == 0)
        {
            return;
        }

        var panels = new LoopPanels(comparison, drawn);
        page.Figure(new FirstRunFigure(comparison.System, drawn, panels).Draw());
        page.Figure(new PhasePortrait(comparison, drawn).Draw());
        if (Runs > 1)
        {
            var spread = new SpreadFigures(comparison.System, drawn, panels);
            page.Figure(spread.OfSignals("spread", "runs"));
            page.Figure(spread.OfCosts());
        }
    }
}
