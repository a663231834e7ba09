namespace Chm.Control;

/// <summary>The equations that a steady state must satisfy, its unknowns, and their bounds.</summary>
internal sealed class TargetDesign
{
    /// <param name="model">The equations.</param>
    /// <param name="frame">The system whose ranges and bounds apply.</param>
    /// <param name="limits">Limits on states, by name. A state's range is no limit.</param>
    public TargetDesign(
        Dynamics model,
        Dynamics frame,
        IReadOnlyDictionary<string, (double Low, double High)>? limits = null)
    {
        Model = model;
        Frame = frame;
        Unknowns = [.. frame.States, .. frame.ManipulatedInputs()];
        Bounds = [.. Unknowns.Select(unknown => BoundsOf(unknown, limits))];
    }

    public Dynamics Model { get; }

    public Dynamics Frame { get; }

    /// <summary>The states, then the manipulated inputs.</summary>
    public Variable[] Unknowns { get; }

    /// <summary>The bounds of each unknown.</summary>
    public NamedBounds[] Bounds { get; }

    private static NamedBounds BoundsOf(
        Variable unknown,
        IReadOnlyDictionary<string, (double Low, double High)>? limits)
    {
        if (unknown is Input)
        {
            return new NamedBounds(unknown, unknown.Low, unknown.High);
        }

        if (limits is not null && limits.TryGetValue(unknown.Name, out var limit))
        {
            return new NamedBounds(unknown, limit.Low, limit.High);
        }

        return new NamedBounds(unknown, double.NegativeInfinity, double.PositiveInfinity);
    }
}
