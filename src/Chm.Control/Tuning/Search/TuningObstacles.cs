using System.Numerics;

namespace Chm.Control;

/// <summary>Finds out, and says, why loops cannot be tuned.</summary>
internal static class TuningObstacles
{
    // A gain in half-ranges that stays below this at every frequency is rounding.
    private const double NegligibleGain = 1e-12;

    // Beyond this relative gain, the inputs' steady effects are the same but for rounding.
    private const double SingularRelativeGain = 1e4;

    // From ω = 0 to ω = σ, a zero at the origin raises the gain by √2, and nothing else raises it at all.
    private const double RiseFromZero = 1.2;

    /// <summary>Refuses loops that no gains could hold at their setpoints.</summary>
    /// <param name="set">The loops.</param>
    /// <param name="tuned">How many of them, from the first, are to be tuned.</param>
    public static void RequireControllable(LoopSet set, int tuned)
    {
        if (set.Plants.Length == 0)
        {
            throw Refusal("the model has no finite slope at the setpoint. Move the setpoint, or mend the equations.");
        }

        foreach (var plant in set.Plants)
        {
            for (int loop = 0; loop < tuned; loop++)
            {
                RequireEffect(set, plant, loop);
            }

            if (set.Designs.Skip(tuned).All(design => design.Gains.Ki != 0))
            {
                RequireSteadyEffect(set, plant);
            }
        }
    }

    public static InputException CannotStabilise(LoopSet set)
    {
        var first = set.Plants[0];
        if (Array.Find(set.Plants, plant => Direction(plant) != Direction(first)) is { } reversed)
        {
            return Refusal(
                $"the model's gain changes sign between {Place(first)} and {Place(reversed)}, so no fixed gains hold "
                + "both. Keep the setpoints on one side, or use a model-based controller.");
        }

        return Refusal($"no gains were found that make the model stable. {WhyFragile(set)}");
    }

    public static InputException NeedsMoreGain(LoopSet set, PidGains[] gains, LoopLimits[] limits)
    {
        double step = set.Plants[0].Step;
        int loop = Enumerable.Range(0, limits.Length).MaxBy(i => gains[i].NoiseGain(step) / limits[i].NoiseGain);
        return Refusal(
            $"{set.NameOf(loop)} is not robustly stable within a noise gain of {Text.Number(limits[loop].NoiseGain)}. "
            + $"Raise 'max_noise_gain'. {WhyFragile(set)}");
    }

    /// <summary>What makes this plant hard to hold, and what would help.</summary>
    public static string WhyFragile(LoopSet set)
    {
        var plant = set.Plants.MaxBy(Growth)!;
        string lag = $"the dead time is {Text.Number(plant.LongestDeadTime, 3)} and the step {Text.Number(plant.Step)}";
        if (plant.UnstablePoles > 0)
        {
            return $"At {Place(plant)} the model runs away with a time constant of "
                + $"{Text.Number(1 / Growth(plant), 3)}, while {lag}. A loop must move that mode, see it, and act well "
                + "within that time: shorten the step, pair other signals, or use a model-based controller.";
        }

        return "The model has several integrators or an undamped mode, or its loops interact, "
            + $"while {lag}. Shorten the step, pair other signals, or use a model-based controller.";
    }

    private static void RequireEffect(LoopSet set, SampledPlant plant, int loop)
    {
        if (plant.Points.All(point => point.Plant[loop * (plant.Loops + 1)].Magnitude < NegligibleGain))
        {
            string signal = set.Loops[loop].State;
            string input = set.Loops[loop].Input;
            throw Refusal(
                $"by the model, {input} does not move {signal} at {Place(plant)}. Pair {signal} with another input, "
                + $"or check that {input} varies in the training data.");
        }
    }

    private static void RequireSteadyEffect(LoopSet set, SampledPlant plant)
    {
        double steady = Determinant(plant.Points[0]).Magnitude;
        bool fades = Determinant(plant.At(plant.Shift)).Magnitude > RiseFromZero * steady;
        if (!fades && plant.RelativeGains().All(gain => Math.Abs(gain) < SingularRelativeGain))
        {
            return;
        }

        string inputs = Text.List(set.Loops.Select(loop => loop.Input));
        string signals = Text.List(set.Loops.Select(loop => loop.State));
        string fault = plant.Loops == 1
            ? $"{inputs} has no lasting effect on {signals}"
            : $"{inputs} cannot hold {signals} at separate setpoints";
        throw Refusal(
            $"by the model, {fault} at {Place(plant)}, so an integral would wind up. "
            + "Hold another signal, or give the gains yourself.");
    }

    private static Complex Determinant(LoopPoint point)
    {
        Complex[] plant = [.. point.Plant];
        return ComplexMatrices.Invert(plant, (int)Math.Sqrt(plant.Length));
    }

    // The sign that the integral gains' product needs. Each unstable pole turns the steady gain round.
    private static bool Direction(SampledPlant plant) =>
        (Determinant(plant.Points[0]).Real > 0) == int.IsEvenInteger(plant.UnstablePoles);

    private static double Growth(SampledPlant plant) => plant.Poles.Max(pole => pole.Real);

    private static string Place(SampledPlant plant) => LinearModel.Describe(plant.Setpoint);

    private static InputException Refusal(string cause) =>
        InputException.At("loops", $"this PID cannot be tuned: {cause}");
}
