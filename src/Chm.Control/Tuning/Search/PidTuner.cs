namespace Chm.Control;

/// <summary>Tunes within the goals' limits, and where no gains meet those, within the nearest that it can.</summary>
/// <param name="set">The loops. Those that are to be tuned come first.</param>
/// <param name="goals">What is asked of those.</param>
/// <param name="noise">The standard deviation of each signal's reading.</param>
internal sealed class PidTuner(LoopSet set, PidGoal[] goals, IReadOnlyDictionary<string, double> noise)
{
    // With this much gain, noise of a quarter of a percent of the signal's range moves the input by 5% of its own.
    private const double UsualNoiseGain = 20, LargestJitter = 0.05;

    // The least sensitivity leaves no room for an integral, so the limit is set this far above it, so often at most.
    private const double Headroom = 1.1;
    private const int MostRaises = 3;

    // The factors on a noise gain that nobody stated, in the order that they are tried.
    private static readonly double[] NoiseAllowances = [1, 3, 10];

    /// <summary>The gains of all the loops, in half-ranges.</summary>
    /// <exception cref="InputException">There are none that are stable within the stated noise gain.</exception>
    public PidGains[] Tune()
    {
        TuningObstacles.RequireControllable(set, goals.Length);
        var misses = new List<Attempt>();
        bool isNoiseGainStated = goals.All(goal => goal.MaxNoiseGain is not null);
        foreach (double allowance in isNoiseGainStated ? [1] : NoiseAllowances)
        {
            var attempt = Try([.. goals.Select((_, loop) => LimitsOf(loop, allowance))]);
            if (attempt.IsWithinLimits)
            {
                return attempt.Gains;
            }

            misses.Add(attempt);
        }

        var nearest = misses.Select(RaiseSensitivity).FirstOrDefault(attempt => attempt.IsWithinLimits);
        return nearest?.Gains ?? throw TuningObstacles.NeedsMoreGain(set, misses[^1].Gains, misses[^1].Limits);
    }

    /// <summary>Says which limits the tuned loops had to pass.</summary>
    public IEnumerable<Warning> Concessions(PidMargins[] margins)
    {
        for (int loop = 0; loop < goals.Length; loop++)
        {
            var asked = LimitsOf(loop, noiseAllowance: 1);
            var got = margins[loop];
            if (got.MaxSensitivity > MarginWarnings.Tolerance * asked.Sensitivity)
            {
                yield return new Warning(
                    "tuning-relaxed",
                    $"No PID was found that gives {set.NameOf(loop)} a peak sensitivity of "
                    + $"{Text.Number(asked.Sensitivity)}, so it was tuned for {Text.Number(got.MaxSensitivity, 3)}. "
                    + TuningObstacles.WhyFragile(set));
            }

            if (got.NoiseGain > asked.NoiseGain)
            {
                yield return new Warning(
                    "tuning-relaxed",
                    $"To be stable and robust, {set.NameOf(loop)} needs a noise gain of "
                    + $"{Text.Number(got.NoiseGain, 3)}, above the default of {Text.Number(asked.NoiseGain, 3)}. "
                    + "Check that the actuator can bear the noise, and set 'max_noise_gain'.");
            }
        }
    }

    private LoopLimits LimitsOf(int loop, double noiseAllowance)
    {
        var signal = set.Designs[loop].Signal;
        double noiseShare = noise.GetValueOrDefault(signal.Name) / (signal.High - signal.Low);
        double usual = Math.Min(UsualNoiseGain, LargestJitter / noiseShare);
        return new LoopLimits(goals[loop].MaxSensitivity, goals[loop].MaxNoiseGain ?? (noiseAllowance * usual));
    }

    private Attempt RaiseSensitivity(Attempt attempt)
    {
        for (int raise = 0; raise < MostRaises && !attempt.IsWithinLimits; raise++)
        {
            attempt = Try([.. attempt.Limits.Select((limit, loop) => Above(limit, attempt.Peaks.Sensitivity(loop)))]);
        }

        return attempt;

        static LoopLimits Above(LoopLimits limit, double peak) =>
            peak > limit.Sensitivity ? limit with { Sensitivity = Headroom * peak } : limit;
    }

    private Attempt Try(LoopLimits[] limits)
    {
        var gains = new GainSearch(set.Plants, set.ScaledGains(), limits).Run();
        var peaks = new LoopPeaks(set.Plants, gains);
        if (peaks.UnstablePoles > 0)
        {
            throw TuningObstacles.CannotStabilise(set);
        }

        bool isWithinLimits = Enumerable.Range(0, limits.Length).All(loop =>
            peaks.Sensitivity(loop) <= limits[loop].Sensitivity
            && gains[loop].NoiseGain(set.Plants[0].Step) <= limits[loop].NoiseGain);
        return new Attempt(limits, gains, peaks, isWithinLimits);
    }

    private sealed record Attempt(LoopLimits[] Limits, PidGains[] Gains, LoopPeaks Peaks, bool IsWithinLimits);
}
