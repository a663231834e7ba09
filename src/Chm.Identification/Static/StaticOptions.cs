using Chm.Core.Tables;

namespace Chm.Identification.Static;

/// <summary>
/// The choices of a static fit. Its λ multiplies a plain sum of squares, as scikit-learn's <c>alpha</c> does.
/// </summary>
public sealed record StaticOptions : FitOptions
{
    /// <summary>
    /// By default the simplest that suits the equation: reference, subspace if it is linear in θ, else manifold.
    /// </summary>
    public Setting? Setting { get; init; }

    /// <summary>The residual's kernel.</summary>
    public KernelType Kernel { get; init; }

    /// <summary>
    /// The kernel's gamma, in the columns' own units. By default it is cross-validated, on columns scaled to unit
    /// deviation.
    /// </summary>
    public double? Gamma { get; init; }

    /// <summary>The columns that the residual depends on. By default, those of the equation.</summary>
    public IReadOnlyList<string>? KernelInputs { get; init; }

    /// <summary>For the manifold setting, the members θ in place of a sample.</summary>
    public IReadOnlyList<double[]>? Members { get; init; }

    /// <summary>
    /// Tables that the fit is judged on. They choose among <see cref="FitOptions.Lambdas"/>, and nothing else.
    /// </summary>
    public IReadOnlyList<Table> Validation { get; init; } = [];

    /// <summary>For the subspace setting, λ_θ: the penalty on ‖θ‖².</summary>
    public double ParameterPenalty { get; init; }

    /// <summary>For the manifold setting, λ_ω: the penalty on bᵀG_θ·b, which spreads the weight.</summary>
    public double WeightPenalty { get; init; }

    /// <summary>The gamma of the Gaussian kernel G_θ, with each parameter's range scaled to [0, 1].</summary>
    public double ParameterGamma { get; init; } = 10;
}
