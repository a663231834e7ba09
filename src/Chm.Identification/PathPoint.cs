namespace Chm.Identification;

/// <summary>The fit at one penalty λ.</summary>
public sealed record PathPoint
{
    internal PathPoint()
    {
    }

    /// <summary>The penalty λ. It is infinite for the physics alone.</summary>
    public double Lambda { get; internal init; }

    /// <summary>The least value of the objective, penalties included.</summary>
    public double Objective { get; internal init; }

    /// <summary>The root-mean-square misfit on the training data.</summary>
    public double TrainRmse { get; internal init; }

    /// <summary>The same on the validation data, if there is any.</summary>
    public double? ValidationRmse { get; internal init; }

    /// <summary>The error on training data that the fit did not see, if it was cross-validated.</summary>
    public double? CrossValidationRmse { get; internal init; }

    /// <summary>The norm of the residual: ‖R‖, or the kernel norm of a static residual.</summary>
    public double ResidualNorm { get; internal init; }

    /// <summary>The weighted mean of the members.</summary>
    public IReadOnlyDictionary<string, double> Parameters { get; internal init; } = new Dictionary<string, double>();
}
