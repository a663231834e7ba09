namespace Chm.Control;

/// <summary>The gains of a PID controller's loops, and their margins on a system.</summary>
public sealed class PidTuning
{
    private PidTuning(PidLoop[] loops, PidMargins[] margins, IEnumerable<Warning> caveats)
    {
        Loops = loops;
        Margins = margins;
        Warnings = [.. caveats, .. MarginWarnings.Of(margins)];
    }

    /// <summary>The loops, for a <see cref="PidController"/>: the tuned ones, then the given ones.</summary>
    public IReadOnlyList<PidLoop> Loops { get; }

    /// <summary>The margins of each loop. There are none if the system has no finite slope at any setpoint.</summary>
    public IReadOnlyList<PidMargins> Margins { get; }

    /// <summary>Instability, thin or unknown margins, a poor pairing, and limits that could not be met.</summary>
    public IReadOnlyList<Warning> Warnings { get; }

    /// <summary>
    /// Finds the gains that reject loads fastest while the sampled loops stay stable, and within their peak
    /// sensitivity and noise gain, at every operating point.
    /// </summary>
    /// <param name="model">A fitted model, or the plant itself.</param>
    /// <param name="goals">The loops to tune.</param>
    /// <param name="options">The sample time and the operating points.</param>
    /// <param name="given">Other loops of the same controller, whose gains stay as they are.</param>
    /// <exception cref="InputException">The loops cannot be tuned. The message says why.</exception>
    public static PidTuning Tune(
        Dynamics model, IEnumerable<PidGoal> goals, PidOptions options, IEnumerable<PidLoop>? given = null)
    {
        PidGoal[] wanted = [.. goals];
        RequireSensible(wanted);
        RequireSensibleNoise(options.Frame ?? model, options.Noise);
        var open = wanted.Select(goal => new PidLoop(goal.State, goal.Input, Kp: 0));
        var set = new LoopSet(model, [.. open, .. given ?? []], options);
        var tuner = new PidTuner(set, wanted, options.Noise);
        var gains = tuner.Tune();

        PidLoop[] loops = [.. set.Loops.Select((loop, i) => i < wanted.Length ? set.WithGains(i, gains[i]) : loop)];
        var margins = WorstMargins(set.Plants, loops, gains);
        if (!margins.All(loop => loop.IsStable))
        {
            throw TuningObstacles.CannotStabilise(set);
        }

        return new PidTuning(loops, margins, [.. tuner.Concessions(margins), .. MarginWarnings.OfGaps(set)]);
    }

    /// <summary>Works out the margins of loops as they are.</summary>
    /// <param name="system">A fitted model, or the plant.</param>
    /// <param name="loops">All the loops of one controller.</param>
    /// <param name="options">The sample time and the operating points.</param>
    /// <exception cref="InputException">The loops do not suit the system.</exception>
    public static PidTuning Assess(Dynamics system, IEnumerable<PidLoop> loops, PidOptions options)
    {
        var set = new LoopSet(system, loops, options);
        var margins = set.Plants.Length == 0 ? [] : WorstMargins(set.Plants, set.Loops, set.ScaledGains());
        return new PidTuning(set.Loops, margins, MarginWarnings.OfGaps(set));
    }

    private static PidMargins[] WorstMargins(SampledPlant[] plants, PidLoop[] loops, PidGains[] gains)
    {
        NyquistCurve[] curves = [.. plants.Select(plant => new NyquistCurve(plant, gains))];
        return [.. loops.Select((loop, i) => curves.Select(c => c.MarginsOf(i, loop)).MaxBy(m => m.MaxSensitivity)!)];
    }

    private static void RequireSensibleNoise(Dynamics frame, IReadOnlyDictionary<string, double> noise)
    {
        foreach (var (name, deviation) in noise)
        {
            frame.Signals.Find(name, frame.SignalKind());
            if (!(deviation >= 0 && double.IsFinite(deviation)))
            {
                throw InputException.At("noise", $"the noise of {name} must be a finite deviation of zero or more.");
            }
        }
    }

    private static void RequireSensible(PidGoal[] goals)
    {
        if (goals.Length == 0)
        {
            throw InputException.At("loops", "there is no loop to tune. Name at least one.");
        }

        if (!goals.All(goal => goal.MaxSensitivity > 1 && goal.MaxNoiseGain is null or > 0))
        {
            throw InputException.At("loops", "a peak sensitivity must be above 1, and a noise gain above 0.");
        }
    }
}
