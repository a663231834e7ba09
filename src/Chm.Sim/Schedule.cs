using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Sim.Courses;

namespace Chm.Sim;

/// <summary>The course of a run, in the equations' unit of time.</summary>
/// <param name="Duration">Its length.</param>
/// <param name="Step">The time between samples.</param>
public sealed record Schedule(double Duration, double Step)
{
    /// <summary>A duration that passes a whole number of steps by this fraction does so by rounding alone.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Times that differ by this fraction of a step differ by rounding alone.</summary>
    private const double RelativeSlack = 1e-9;

    /// <summary>The number of steps of a run without end. It fits a <see cref="long"/>.</summary>
    private const double EndlessSteps = 1e18;

    /// <summary>When the control law is evaluated.</summary>
    public Feedback Feedback { get; init; }

    /// <summary>The changes, in any order. Until a setpoint is given, the target is the nominal point.</summary>
    public IReadOnlyList<LoopEvent> Events { get; init; } = [];

    /// <summary>
    /// A table of the time <c>t</c>, targets and measured disturbances, which controllers may look ahead along. A
    /// target moves in a straight line between its rows, and so does a disturbance unless its
    /// <see cref="Input.Between"/> is to hold. A column counts from its first value, until a later event names it.
    /// </summary>
    /// <exception cref="InputException">The table is empty or unreadable, or its times are not in order.</exception>
    public Table? Profile
    {
        get => ProfileRows?.Table;
        init => ProfileRows = value is null ? null : new Profile(value);
    }

    /// <summary>The standard deviation of the reading of each state or output.</summary>
    public IReadOnlyDictionary<string, double> Noise { get; init; } = new Dictionary<string, double>();

    /// <summary>Run k draws from a stream of its own, derived from this and k.</summary>
    public long Seed { get; init; }

    /// <summary>The integrator's relative tolerance.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>The integrator.</summary>
    public IntegrationMethod Integrator { get; init; }

    /// <summary>The number of steps. The last is shorter if the step does not divide the duration.</summary>
    public long Steps => (long)Math.Min(Math.Ceiling(Duration / Step * (1 - Rounding)), EndlessSteps);

    internal Profile? ProfileRows { get; private init; }

    /// <summary>Times this close count as the same.</summary>
    internal double Slack => RelativeSlack * Step;

    /// <summary>Whether a controller can see anything coming.</summary>
    internal bool CanBeForeseen => Profile is not null || Events.Any(change => change.Over > 0);

    /// <summary>Whether anything happens in a run, where a profile counts as an event.</summary>
    internal bool HasEvents => Events.Count > 0 || Profile is not null;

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
        ProfileRows?.Validate(system);
    }

    /// <summary>
    /// Says where the plant cannot rest at its target, whether events come too late to happen, and whether the plant
    /// rules out continuous feedback.
    /// </summary>
    /// <param name="plant">The plant.</param>
    /// <exception cref="InputException">The schedule cannot be run on this plant.</exception>
    public IReadOnlyList<Warning> Warnings(Dynamics plant)
    {
        Validate(plant);
        return [.. ScheduleReview.Of(this, plant)];
    }

    /// <summary>The standard deviation of each signal's reading, in the order of the signals.</summary>
    internal double[] NoiseLevels(Dynamics system)
    {
        double[] levels = new double[system.Signals.Count];
        foreach (var (name, deviation) in Noise)
        {
            levels[system.Signals.Find(name, "state or output")] = deviation;
        }

        return levels;
    }

    /// <summary>The names of the signals that have a target at some time.</summary>
    internal IEnumerable<string> TargetedSignals(Dynamics system)
    {
        var columns = ProfileRows?.ColumnsOf(system.Signals) ?? [];
        var profiled = columns.IndicesWhere(column => column is not null).Select(s => system.Signals[s].Name);
        return Events.SelectMany(change => change.Setpoint.Keys).Union(profiled);
    }

    /// <summary>The setpoint at the end of a run: NaN for a signal that has no target.</summary>
    internal double[] LastSetpoint(Dynamics system)
    {
        var setting = new Setting(system, this, system.Signals.Nominals());
        new Timeline(this, system).ApplyUntil(Duration, setting);
        return setting.Setpoint;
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
