using Chm.Core.Numerics;

namespace Chm.Identification.LeastSquares;

/// <summary>The cost near a point, as ‖e‖² + 2gᵀδ + δᵀHδ, and the steps δ that lower it within the bounds.</summary>
/// <param name="parameters">The parameters. One with log spacing moves by the factor exp(δ/θ).</param>
/// <param name="theta">The point.</param>
/// <param name="curvature">H.</param>
/// <param name="slope">g.</param>
internal sealed class GaussNewton(IReadOnlyList<Parameter> parameters, double[] theta, Matrix curvature, double[] slope)
{
    // Keeps a step from running off along parameters that make up for each other.
    private const double LeastDamping = 1e-12;

    /// <summary>√diag(H). The QP is posed in steps of this scale, which gives it a unit diagonal.</summary>
    private readonly double[] scale = [.. theta.Select((_, k) => curvature[k, k] > 0 ? Math.Sqrt(curvature[k, k]) : 1)];

    public GaussNewton(IReadOnlyList<Parameter> parameters, ErrorSums sums)
        : this(parameters, sums.Probe.Theta, sums.Curvature, sums.Slope)
    {
    }

    /// <summary>Null if the QP was not solved.</summary>
    /// <param name="damping">Levenberg–Marquardt's, as a share of H's diagonal.</param>
    /// <param name="released">A parameter whose bounds do not hold.</param>
    public Move? Step(double damping = LeastDamping, int? released = null)
    {
        int n = theta.Length;
        var damped = Matrix.Build(n, n, (i, j) => i == j ? 1 + damping : curvature[i, j] / scale[i] / scale[j]);
        double[] scaledSlope = [.. slope.Select((value, k) => value / scale[k])];
        double[] lower = [.. parameters.Select((parameter, k) => Distance(k, parameter.Low))];
        double[] upper = [.. parameters.Select((parameter, k) => Distance(k, parameter.High))];
        if (released is { } free)
        {
            lower[free] = double.NegativeInfinity;
            upper[free] = double.PositiveInfinity;
        }

        if (BoxQp.Solve(damped, scaledSlope, lower, upper, out double[] scaled).Status != QpStatus.Optimal)
        {
            return null;
        }

        double[] step = [.. scaled.Select((value, k) => value / scale[k])];
        double gain = -(2 * VectorMath.Dot(slope, step)) - VectorMath.Dot(step, curvature.Times(step));
        return new Move([.. step.Select((_, k) => Reached(k))], gain);

        // A step that a bound stopped ends exactly on it, whatever the rounding.
        double Reached(int k)
        {
            var parameter = parameters[k];
            if (scaled[k] == lower[k] || scaled[k] == upper[k])
            {
                return scaled[k] == lower[k] ? parameter.Low : parameter.High;
            }

            double value = parameter.LogSpacing ? theta[k] * Math.Exp(step[k] / theta[k]) : theta[k] + step[k];
            return k == released ? value : Math.Clamp(value, parameter.Low, parameter.High);
        }
    }

    /// <summary>The scaled step that takes a parameter to a value.</summary>
    private double Distance(int k, double value) =>
        scale[k] * (parameters[k].LogSpacing ? theta[k] * Math.Log(value / theta[k]) : value - theta[k]);

    /// <summary>Where a step leads, and how much it is expected to lower the cost.</summary>
    public sealed record Move(double[] Theta, double Gain)
    {
        /// <summary>Whether the step is no longer than so many standard errors.</summary>
        public bool IsWithin(double standardErrors, ErrorSums sums) =>
            Gain <= standardErrors * standardErrors * sums.Variance;
    }
}
