namespace Chm.Control;

/// <summary>The choices that every model-based controller shares.</summary>
public record ControllerOptions
{
    /// <summary>Turns on the extended Kalman filter. It is on regardless when a state is unmeasured.</summary>
    public EstimatorOptions? Estimator { get; init; }

    /// <summary>Whether to predict with a hybrid model's bilinear closure. If not, its hybrid equations are used.</summary>
    public bool Bilinear { get; init; } = true;

    /// <summary>The weight of each state's and input's squared deviation, over half its range. The default is 1.</summary>
    public IReadOnlyDictionary<string, double> Weights { get; init; } = new Dictionary<string, double>();

    /// <summary>The system whose ranges, bounds and sensors apply, where they are not those that the model was saved with.</summary>
    internal Dynamics? Frame { get; init; }
}

/// <summary>The tuning of the extended Kalman filter.</summary>
public sealed record EstimatorOptions
{
    /// <summary>The standard deviation of each state's measurement. The default is none.</summary>
    public IReadOnlyDictionary<string, double> Noise { get; init; } = new Dictionary<string, double>();

    /// <summary>How fast the estimate follows a disturbance, in radians per unit of time. By default it is set from the model's closed-loop poles.</summary>
    public double? Bandwidth { get; init; }
}

/// <summary>The choices of a Lin–Sontag controller. The weights shape the Riccati Lyapunov function.</summary>
public sealed record LinSontagOptions : ControllerOptions
{
    /// <summary>The control Lyapunov function V.</summary>
    public Lyapunov Lyapunov { get; init; } = Lyapunov.Riccati;

    /// <summary>A factor on V. A larger one makes the law more forceful.</summary>
    public double Scale { get; init; } = 1;
}

/// <summary>The choices of a model predictive controller.</summary>
public sealed record MpcOptions : ControllerOptions
{
    /// <summary>The number of steps planned.</summary>
    public int Horizon { get; init; } = 20;

    /// <summary>Soft limits on states. Either end may be infinite.</summary>
    public IReadOnlyDictionary<string, (double Low, double High)> Limits { get; init; } = new Dictionary<string, (double, double)>();

    /// <summary>The most that an input may change per unit of time.</summary>
    public IReadOnlyDictionary<string, double> RateLimits { get; init; } = new Dictionary<string, double>();

    /// <summary>The most changes to the QP's active set in one step. By default, ten times the number of unknowns.</summary>
    public int? MaxIterations { get; init; }
}
