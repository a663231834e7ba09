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
        WriteFigures(page);
    }

    private void WriteTables(Page page)
    {
        page.Table(comparison.Overview());
        string runs = Runs == 1 ? "1 run" : $"{Runs} runs";
        page.Note(
            $"Over {runs}. Cost is the mean of ∫ ‖x − x_ref‖² + ‖u − u_ref‖² dt, each entry over half its range. "
            + "A run has settled if it ends within 2% of half the range of every target, and the settling time is "
            + "the median of those that did. Peak input is the furthest from nominal, in half-ranges.");

        page.Table(comparison.Details());
        if (comparison.Certificates.Count > 0)
        {
            page.Note(
                "The level set is the largest in which no sampled state broke the Lyapunov condition a < ‖b‖, by the "
                + "controller's own model and about its last setpoint. It is sampled evidence, not proof.");
        }

        if (comparison.Timing is { } timing)
        {
            page.Table(Comparison.Clock(timing));
        }
    }

    private void WriteFigures(Page page)
    {
        ControllerResult[] drawn =
            [.. comparison.Results.Take(MostDrawnControllers).Where(result => result.Traces.Count > 0)];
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
            page.Figure(spread.OfStates());
            page.Figure(spread.OfCosts());
        }
    }
}
