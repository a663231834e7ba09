namespace Chm.Control;

/// <summary>
/// The part of a <see cref="ModelBasedController"/> that turns a state into inputs about a target. It knows nothing of
/// readings or setpoints.
/// </summary>
internal abstract class Law
{
    /// <summary>Whether it carries a plan from step to step.</summary>
    public virtual bool Plans => false;

    /// <summary>The law as expressions, if it has such a form.</summary>
    public virtual SymbolicLaw? Symbolic => null;

    /// <summary>The soft limit that the last plan violates most, if it violates any.</summary>
    public string? ViolatedLimit { get; protected set; }

    /// <summary>The design for an operating point, or null if it cannot be stabilised. No state changes.</summary>
    /// <param name="linear">The predictor at the operating point.</param>
    /// <param name="period">The sample time; 0 for continuous feedback.</param>
    public abstract Regulator? DesignRegulator(Linearization linear, double period);

    /// <summary>Takes up a sample time, and forgets any earlier run.</summary>
    public virtual void Start(double step)
    {
    }

    /// <summary>Called before the first step, and again whenever the target or the regulator has changed.</summary>
    public abstract void Aim(SteadyPoint target, Regulator regulator);

    /// <summary>Overwrites the manipulated inputs, for a finite state.</summary>
    public abstract LawOutcome Step(ReadOnlySpan<double> state, Span<double> input);

    /// <summary>Takes the manipulated inputs to their steady values, for a step that has no finite state.</summary>
    public abstract LawOutcome Hold(Span<double> input);
}
