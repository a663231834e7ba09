using Chm.Core.Tables;

namespace Chm.Identification.Koopman;

/// <summary>The choices of a dynamic fit. Its λ multiplies the mean square, not the sum.</summary>
public sealed record KoopmanOptions : FitOptions
{
    private readonly ResidualFields? residual;

    /// <summary>How the model is fitted.</summary>
    public FitMethod Method { get; init; }

    /// <summary>The states whose equations get no residual, such as a position whose rate is a speed.</summary>
    public IReadOnlyList<string> Exact { get; init; } = [];

    /// <summary>The members θ, in place of a sample. Each has one value for each parameter.</summary>
    public IReadOnlyList<double[]>? Members { get; init; }

    /// <summary>
    /// Tables that the fit is judged on. They choose among <see cref="FitOptions.Lambdas"/>, and nothing else.
    /// </summary>
    public IReadOnlyList<Table> Validation { get; init; } = [];

    /// <summary>Whether the residual and the closed drift have a constant term.</summary>
    public bool Affine { get; init; } = true;

    /// <summary>
    /// Which fields the residual corrects. Unless this is set, a convex fit corrects the drift, and a trajectory fit's
    /// residual may depend on the inputs too.
    /// </summary>
    public ResidualFields Residual
    {
        get => residual ?? ResidualFields.Drift;
        init => residual = value;
    }

    /// <summary>The states over which the bilinear closure is fitted.</summary>
    public ClosureSample Closure { get; init; }

    /// <summary>λ_b, the penalty on ‖b‖², which spreads the weight over more members.</summary>
    public double WeightPenalty { get; init; }

    /// <summary>The unit of time of the equations and of numeric time columns.</summary>
    public TimeUnit TimeUnit { get; init; } = TimeUnit.Second;

    /// <summary>
    /// For logs, the duration of the weak form's window. By default it is chosen by multi-step prediction.
    /// </summary>
    public double? Window { get; init; }

    /// <summary>
    /// For logs, the longest time without a reading that is bridged. By default, five times the usual spacing.
    /// </summary>
    public double? MaxGap { get; init; }

    internal bool AsksForDriftOnly => residual == ResidualFields.Drift;
}
