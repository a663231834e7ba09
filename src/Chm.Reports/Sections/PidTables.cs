using Chm.Control;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>The gains and margins of PID controllers, for the terminal and the report.</summary>
internal sealed class PidTables(IReadOnlyList<JudgedPid> controllers)
{
    private const int GainDigits = 4;

    private bool HasMargins => controllers.Any(pid => pid.Judgements.Any(judged => judged.Tuning.Margins.Count > 0));

    public TextTable[] Tables() => HasMargins ? [Gains(), Margins()] : [Gains()];

    public void Write(Page page)
    {
        page.Heading("PID gains and margins");
        page.Table(Gains());
        page.Note(
            "u = kp·e + ki·∫e dt − kd·dy/dt = Kc·(e + ∫e dt/Ti − Td·dy/dt), with e = setpoint − y, in the units of the "
            + "signal, the input and the scenario's time. The derivative is filtered over Td/10.");
        if (HasMargins)
        {
            page.Table(Margins());
            page.Note(
                "Margins are those of the sampled loop, with the other loops closed, at the setpoint where they are "
                + "thinnest. A peak sensitivity up to 1.4 is gentle, and one above 2 is fragile. The gain margin is "
                + "the factor by which the gain may rise, or the range that it must stay in.");
        }
    }

    private static string Pairing(PidLoop loop) => $"{loop.State} by {loop.Input}";

    private static string[] GainRow(JudgedPid pid, PidLoop loop)
    {
        double[] values = [loop.Kp, loop.Ki, loop.Kd, loop.IntegralTime, loop.DerivativeTime];
        return [pid.Name, Pairing(loop), .. values.Select(value => Cell(value, GainDigits))];
    }

    private static string[] MarginRow(JudgedPid pid, string system, PidMargins margins) =>
    [
        pid.Name,
        Pairing(margins.Loop),
        system,
        margins.IsStable ? Cell(margins.MaxSensitivity) : "unstable",
        margins.IsStable ? GainRange(margins) : "none",
        margins.IsStable ? Cell(margins.PhaseMargin) : "none",
        LinearModel.Describe(margins.Setpoint),
    ];

    private static string GainRange(PidMargins margins) =>
        (margins.LowerGainMargin > 0 ? $"{Cell(margins.LowerGainMargin)} to " : "") + Cell(margins.GainMargin);

    private TextTable Gains() => new(
        ["PID", "Loop", "kp = Kc", "ki", "kd", "Ti", "Td"],
        controllers.SelectMany(pid => pid.Loops, GainRow));

    private TextTable Margins()
    {
        var rows =
            from pid in controllers
            from loop in pid.Loops
            from judged in pid.Judgements
            let margins = judged.MarginsOf(loop)
            where margins is not null
            select MarginRow(pid, judged.System, margins);
        return new(["PID", "Loop", "On", "Peak sensitivity", "Gain margin", "Phase margin (°)", "At"], rows);
    }
}
