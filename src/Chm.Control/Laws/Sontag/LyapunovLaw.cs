namespace Chm.Control;

/// <summary>A law that makes a function V fall. A state here may leave out the past moves, which then rest.</summary>
internal abstract class LyapunovLaw(ControlSetup setup) : Law(setup)
{
    /// <summary>Below this V the state is at the target, where whether it falls is rounding noise.</summary>
    protected const double NegligibleValue = 1e-20;

    public abstract double ValueAt(ReadOnlySpan<double> state);

    /// <summary>Whether, by the model, the law's input makes V fall.</summary>
    public abstract bool FallsAt(ReadOnlySpan<double> state);
}
