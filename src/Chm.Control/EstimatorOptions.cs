namespace Chm.Control;

/// <summary>The tuning of the extended Kalman filter.</summary>
public sealed record EstimatorOptions
{
    /// <summary>The standard deviation of each state's or output's reading. The default is none.</summary>
    public IReadOnlyDictionary<string, double> Noise { get; init; } = new Dictionary<string, double>();

    /// <summary>
    /// How fast the estimate follows a disturbance, in radians per unit of time. By default it is set from the model's
    /// closed-loop poles.
    /// </summary>
    public double? Bandwidth { get; init; }

    /// <summary>
    /// Whether a system has an unmeasured state, so that its controllers estimate whatever their options say.
    /// </summary>
    /// <param name="system">The plant or a model of it; only its variables are used.</param>
    public static bool IsRequiredFor(Dynamics system) => system.States.Any(x => !x.Measured);
}
