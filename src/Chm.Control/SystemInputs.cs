namespace Chm.Control;

/// <summary>A system's inputs, as a controller sees them.</summary>
internal static class SystemInputs
{
    /// <summary>The inputs that a controller sets, in the order of <see cref="Dynamics.Manipulated"/>.</summary>
    public static Input[] ManipulatedInputs(this Dynamics system) => [.. system.Inputs.Where(u => u.Manipulated)];

    /// <summary>The indices of the inputs that a controller only reads.</summary>
    public static int[] MeasuredDisturbances(this Dynamics system) => system.Inputs.IndicesWhere(u => !u.Manipulated);
}
