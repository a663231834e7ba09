namespace Chm.Control;

/// <summary>The conditions under which PID loops are tuned or judged.</summary>
public sealed record PidOptions
{
    /// <summary>The time between the controller's readings.</summary>
    public required double Step { get; init; }

    /// <summary>
    /// The operating points, each as the loops' setpoints and the values of measured disturbances and constants. What
    /// is not named is nominal, and by default the nominal point is the only one.
    /// </summary>
    public IReadOnlyList<IReadOnlyDictionary<string, double>> Setpoints { get; init; } = [];

    /// <summary>The standard deviation of each signal's reading, which may lower the default noise gain.</summary>
    public IReadOnlyDictionary<string, double> Noise { get; init; } = new Dictionary<string, double>();

    /// <summary>
    /// The system whose ranges, bounds and sensors apply, to the variables of the same names. Its equations are not
    /// used.
    /// </summary>
    public Dynamics? Frame { get; init; }
}
