using Chm.Core.Numerics;

namespace Chm.Sim;

/// <summary>When the control law is evaluated.</summary>
public enum Feedback
{
    /// <summary>Once a step, with the input held in between.</summary>
    Sampled,

    /// <summary>Inside the integrator. A controller with memory is sampled all the same.</summary>
    Continuous,
}

/// <summary>A change at an exact time, which need not be that of a sample.</summary>
/// <param name="At">The time.</param>
public sealed record LoopEvent(double At)
{
    /// <summary>New targets for some states. Earlier targets for others stay.</summary>
    public IReadOnlyDictionary<string, double> Setpoint { get; init; } = new Dictionary<string, double>();

    /// <summary>New values of the plant's constants. No controller is told.</summary>
    public IReadOnlyDictionary<string, double> Constants { get; init; } = new Dictionary<string, double>();

    /// <summary>New values of measured disturbances.</summary>
    public IReadOnlyDictionary<string, double> Inputs { get; init; } = new Dictionary<string, double>();
}

/// <summary>The course of a run, in the equations' unit of time.</summary>
/// <param name="Duration">Its length.</param>
/// <param name="Step">The time between samples.</param>
public sealed record Schedule(double Duration, double Step)
{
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
    internal long Steps => (long)Math.Min(Math.Ceiling(Duration / Step * (1 - 1e-12)), 1e18);

    internal void Validate(Dynamics system)
    {
        var (key, cause) = !(Duration > 0) ? ("duration", "the duration must be above zero.")
            : !(Step > 0 && Step <= Duration) ? ("step", "the step must be above zero and no longer than the duration.")
            : !(Tolerance is >= 1e-13 and <= 1e-2) ? ("tolerance", "the tolerance must lie between 1e-13 and 1e-2.")
            : !Noise.Values.All(deviation => deviation >= 0) ? ("noise", "a standard deviation cannot be negative.")
            : Feedback == Feedback.Continuous && Noise.Values.Any(deviation => deviation > 0) ? ("feedback", "noise is drawn once a sample, so it needs sampled feedback. Remove one or the other.")
            : ("", null);
        if (cause is not null)
        {
            throw InputException.At(key, cause);
        }

        SizeLimits.Require(double.IsFinite(Duration) ? Steps : 0, SizeLimits.Steps, "the number of steps", "step");
        _ = NoiseLevels(system);
        _ = Changes(system);
    }

    internal double[] NoiseLevels(Dynamics system)
    {
        double[] levels = new double[system.StateCount];
        foreach (var (name, deviation) in Noise)
        {
            levels[system.States.Find(name, "state")] = deviation;
        }

        return levels;
    }

    internal List<Change> Changes(Dynamics system) => [.. Events.OrderBy(e => e.At).Select(e => new Change(e, system))];
}
