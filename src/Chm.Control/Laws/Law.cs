namespace Chm.Control;

/// <summary>
/// The part of a <see cref="ModelBasedController"/> that turns a state into inputs about a target, at one sample time.
/// It knows nothing of readings.
/// </summary>
internal abstract class Law(ControlSetup setup)
{
    /// <summary>The law as expressions, if it has such a form.</summary>
    public virtual SymbolicLaw? Symbolic => null;

    /// <summary>The soft limit that the last plan violates most, if it violates any.</summary>
    public string? ViolatedLimit { get; protected set; }

    /// <summary>The point that the law steers to.</summary>
    public SteadyPoint Target { get; private set; } = new(setup.Model, setup.Frame);

    /// <summary>Forgets any earlier run.</summary>
    public virtual void Start()
    {
    }

    /// <summary>Called before the first step, and again whenever the target or the regulator has changed.</summary>
    public void Aim(SteadyPoint target, Regulator regulator)
    {
        Target = target;
        Retarget(regulator);
    }

    /// <summary>Lets a law that plans find where the target is going. It is called before each step.</summary>
    /// <param name="present">The target, as of this step.</param>
    /// <param name="disturbance">As <see cref="KalmanFilter.Disturbance"/>; empty if there is no estimator.</param>
    public virtual void Foresee(Target present, ReadOnlySpan<double> disturbance)
    {
    }

    /// <summary>Overwrites the manipulated inputs.</summary>
    /// <param name="state">The z of <see cref="Sampling"/>, finite and in the user's units.</param>
    /// <param name="input">On entry, the inputs applied last.</param>
    public abstract LawOutcome Step(ReadOnlySpan<double> state, Span<double> input);

    /// <summary>Takes the manipulated inputs to their steady values, for a step that has no finite state.</summary>
    public virtual LawOutcome Hold(Span<double> input)
    {
        Target.WriteManipulated(input);
        return new LawOutcome(ControlConditions.BadMeasurement);
    }

    /// <summary>Takes up a new <see cref="Target"/> and regulator.</summary>
    protected abstract void Retarget(Regulator regulator);
}
