using Chm.Core.Numerics;

namespace Chm.Sim;

/// <summary>The course of a run, in the equations' unit of time.</summary>
/// <param name="Duration">Its length.</param>
/// <param name="Step">The time between samples.</param>
public sealed record Schedule(double Duration, double Step)
{
    /// <summary>A duration that passes a whole number of steps by this fraction does so by rounding alone.</summary>
    private const double Rounding = 1e-12;

    /// <summary>The number of steps of a run without end. It fits a <see cref="long"/>.</summary>
    private const double EndlessSteps = 1e18;

    /// <summary>When the control law is evaluated.</summary>
    public Feedback Feedback { get; init; }

    /// <summary>The changes, in any order. Until a setpoint is given, the target is the nominal point.</summary>
    public IReadOnlyList<LoopEvent> Events { get; init; } = [];

    /// <summary>The standard deviation of each state's measurement.</summary>
    public IReadOnlyDictionary<string, double> Noise { get; init; } = new Dictionary<string, double>();

    /// <summary>Run k draws from a stream of its own, derived from this and k.</summary>
    public long Seed { get; init; }

    /// <summary>The integrator's relative tolerance.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>The integrator.</summary>
    public IntegrationMethod Integrator { get; init; }

    /// <summary>The number of steps. The last is shorter if the step does not divide the duration.</summary>
    public long Steps => (long)Math.Min(Math.Ceiling(Duration / Step * (1 - Rounding)), EndlessSteps);

    internal bool HasNoise => Noise.Values.Any(deviation => deviation > 0);

    /// <summary>Refuses a schedule that cannot be run on a system, as a run would.</summary>
    /// <param name="system">The plant, or a model of it.</param>
    /// <exception cref="InputException">A number is out of range, or a name is not the system's.</exception>
    public void Validate(Dynamics system)
    {
        ValidateNumbers();

        // Looking the names up is what checks them.
        _ = NoiseLevels(system);
        _ = Changes(system);
    }

    /// <summary>Says where the plant cannot rest at its target, and whether events come too late to happen.</summary>
    /// <param name="plant">The plant.</param>
    /// <exception cref="InputException">The schedule cannot be run on this plant.</exception>
    public IReadOnlyList<Warning> Warnings(Dynamics plant)
    {
        Validate(plant);
        return Reference.Check(plant, this);
    }

    /// <summary>The standard deviation of each state's reading, in the order of the states.</summary>
    internal double[] NoiseLevels(Dynamics system)
    {
        double[] levels = new double[system.StateCount];
        foreach (var (name, deviation) in Noise)
        {
            levels[system.States.Find(name, "state")] = deviation;
        }

        return levels;
    }

    /// <summary>The events in the order of their times.</summary>
    internal List<Change> Changes(Dynamics system) =>
        [.. Events.OrderBy(change => change.At).Select(change => new Change(change, system))];

    private void ValidateNumbers()
    {
        if (!(Duration > 0))
        {
            throw InputException.At("duration", "the duration must be above zero.");
        }

        if (!(Step > 0 && Step <= Duration))
        {
            throw InputException.At("step", "the step must be above zero and no longer than the duration.");
        }

        if (Tolerance is not (>= 1e-13 and <= 1e-2))
        {
            throw InputException.At("tolerance", "the tolerance must lie between 1e-13 and 1e-2.");
        }

        if (!Noise.Values.All(deviation => deviation >= 0))
        {
            throw InputException.At("noise", "a standard deviation cannot be negative.");
        }

        if (Feedback == Feedback.Continuous && HasNoise)
        {
            throw InputException.At(
                "feedback",
                "noise is drawn once a sample, so it needs sampled feedback. Remove one or the other.");
        }

        if (double.IsFinite(Duration))
        {
            SizeLimits.Require(Steps, SizeLimits.Steps, "the number of steps", "step");
        }
    }
}
