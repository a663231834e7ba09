namespace Chm.Control;

/// <summary>What to beware of in a controller's margins.</summary>
internal static class MarginWarnings
{
    /// <summary>A peak that passes a limit by less than this factor was tuned for that limit.</summary>
    public const double Tolerance = 1.005;

    // Up to this peak, the gain margin is at least 2 and the phase margin at least 29°.
    private const double ThinSensitivity = 2;

    // Outside these relative gains, the other loops change a loop's gain more than any tuning allows for.
    private const double LeastRelativeGain = 0.25, MostRelativeGain = 10;

    public static IEnumerable<Warning> Of(PidMargins[] margins)
    {
        if (Array.Find(margins, loop => !loop.IsStable) is { } unstable)
        {
            yield return Unstable(margins, unstable);
        }

        foreach (var loop in margins.Where(loop => loop.IsStable && loop.MaxSensitivity > Tolerance * ThinSensitivity))
        {
            yield return Thin(loop);
        }

        PidMargins[] illPaired =
            [.. margins.Where(loop => loop.RelativeGain is < LeastRelativeGain or > MostRelativeGain)];
        if (illPaired.Length > 0)
        {
            yield return PoorPairing(illPaired);
        }
        else if (margins.Length > 1 && Array.Find(margins, loop => double.IsNaN(loop.RelativeGain)) is { } singular)
        {
            yield return Singular(singular);
        }
    }

    /// <summary>The warning that the margins leave out an operating point, if they do.</summary>
    public static IEnumerable<Warning> OfGaps(LoopSet set)
    {
        if (set.PointWithoutSlopes is { } point)
        {
            yield return new Warning(
                "margins-unknown",
                $"At {LinearModel.Describe(point)} a slope is not finite, or an input has none, so nothing shows that "
                + "the loops are stable there. Move the setpoint, or smooth the equations.");
        }
    }

    private static Warning Singular(PidMargins loop) => new(
        "poor-pairing",
        $"At {LinearModel.Describe(loop.Setpoint)} the steady gain of the loops is singular: their inputs cannot set "
        + "each signal on its own, and integral action winds them to their bounds. Drop a loop, or use another input.");

    private static Warning Unstable(PidMargins[] margins, PidMargins worst)
    {
        string subject = margins.Length == 1 ? $"The loop {Pairing(worst)} is" : "Together, the loops are";
        return new Warning(
            "unstable-loop",
            $"{subject} unstable at {LinearModel.Describe(worst.Setpoint)}. Check the gains' signs and sizes, or "
            + "leave them out to have them tuned.");
    }

    private static Warning Thin(PidMargins loop)
    {
        string gain = double.IsFinite(loop.GainMargin) ? $", a gain margin of {Text.Number(loop.GainMargin, 3)}" : "";
        string phase = double.IsFinite(loop.PhaseMargin) ? $", a phase margin of {loop.PhaseMargin:0}°" : "";
        return new Warning(
            "thin-margins",
            $"At {LinearModel.Describe(loop.Setpoint)}, the loop {Pairing(loop)} has a peak sensitivity of "
            + $"{Text.Number(loop.MaxSensitivity, 3)}{gain}{phase}. Above {ThinSensitivity} a loop rings, and a small "
            + "change in the plant can make it unstable. Tune it for a lower 'max_sensitivity' if the plant allows.");
    }

    private static Warning PoorPairing(PidMargins[] loops)
    {
        string gains = Text.List(loops.Select(loop => $"{Text.Number(loop.RelativeGain, 3)} {Pairing(loop)}"));
        string risk = loops.Any(loop => loop.RelativeGain < 0)
            ? "Below zero, a loop turns unstable when another saturates or goes to manual."
            : "So far from 1, the loops work against each other.";
        return new Warning(
            "poor-pairing",
            $"The relative gain is {gains}. {risk} Pair the signals with other inputs, or use MPC.");
    }

    private static string Pairing(PidMargins margins) => $"from {margins.Loop.State} to {margins.Loop.Input}";
}
