using Chm.Core.Numerics;

namespace Chm.Identification.LeastSquares;

/// <summary>Where and how a pass over the rows looks at the errors.</summary>
/// <param name="Theta">The parameters' values.</param>
/// <param name="Weights">What each signal's squared errors are multiplied by.</param>
internal sealed record Probe(double[] Theta, double[] Weights)
{
    // A second-order difference balances truncation and rounding at about the cube root of a double's precision.
    private const double StepShare = 1e-5;

    /// <summary>Each parameter's step for finite differences. Empty if only the size of the errors is wanted.</summary>
    public double[] Steps { get; private init; } = [];

    /// <summary>R with H⁺ = RᵀR, if the scores are to allow for each reading's leverage.</summary>
    public Matrix? InverseRoot { get; init; }

    /// <summary>The same probe with derivatives, whose steps suit each parameter's size and effect.</summary>
    /// <param name="parameters">The parameters.</param>
    /// <param name="nearby">Sums with derivatives near this point. Without them the steps are a first guess.</param>
    public Probe WithSteps(IReadOnlyList<Parameter> parameters, ErrorSums? nearby = null) =>
        this with { Steps = [.. parameters.Select((parameter, k) => Step(parameter, Theta[k], nearby?.Reach(k)))] };

    private static double Step(Parameter parameter, double value, double? reach)
    {
        double knownReach = reach is > 0 and < double.PositiveInfinity ? reach.Value : 1;
        double size = Math.Max(Math.Abs(value), knownReach);
        return StepShare * Math.Min(size, parameter.SlopeAt(value));
    }
}
