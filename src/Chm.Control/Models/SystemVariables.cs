namespace Chm.Control;

/// <summary>A system's variables, as a controller sees them.</summary>
internal static class SystemVariables
{
    /// <summary>The inputs that a controller sets, in the order of <see cref="Dynamics.Manipulated"/>.</summary>
    public static Input[] ManipulatedInputs(this Dynamics system) => [.. system.Inputs.Where(u => u.Manipulated)];

    /// <summary>The indices of the inputs that a controller only reads.</summary>
    public static int[] MeasuredDisturbances(this Dynamics system) => system.Inputs.IndicesWhere(u => !u.Manipulated);

    /// <summary>A model's outputs, each with the frame's range if the frame has an output of that name.</summary>
    public static Output[] OutputsOf(this Dynamics frame, Dynamics model) =>
        [.. model.Outputs.Select(own => frame.Outputs.FirstOrDefault(y => y.Name == own.Name) ?? own)];

    /// <summary>A model's states and then its outputs, with the frame's ranges and sensors.</summary>
    public static Variable[] SignalsOf(this Dynamics frame, Dynamics model) =>
        [.. frame.States, .. frame.OutputsOf(model)];

    /// <summary>Whether a signal has a sensor. Every output does.</summary>
    public static bool IsRead(this Variable signal) => signal is not State { Measured: false };

    /// <summary>What a message calls one of a system's signals.</summary>
    public static string SignalKind(this Dynamics system) => system.Outputs.Count == 0 ? "state" : "state or output";
}
