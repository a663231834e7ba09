using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Identification.Static;

/// <summary>A stationary kernel with κ(x, x) = 1, on inputs divided by <paramref name="Scales"/>.</summary>
internal sealed record Kernel(KernelType Type, double Gamma, double[] Scales)
{
    /// <summary>κ between one point and many. <paramref name="points"/> has one row per input.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Evaluate(Matrix points, ReadOnlySpan<double> point, Span<double> values)
    {
        values.Clear();
        for (int d = 0; d < points.Rows; d++)
        {
            double weight = Gamma / (Scales[d] * Scales[d]), centre = point[d];
            var row = points[d][..values.Length];
            for (int i = 0; i < row.Length; i++)
            {
                values[i] -= weight * (row[i] - centre) * (row[i] - centre);
            }
        }

        if (Type == KernelType.Gaussian)
        {
            VectorMath.Exp(values, values);
            return;
        }

        var (order, linear, quadratic) = Type switch { KernelType.Matern52 => (5, 1, 1.0 / 3), KernelType.Matern32 => (3, 1, 0), _ => (1, 0, 0.0) };
        foreach (ref double value in values)
        {
            double r = Math.Sqrt(-2 * order * value);
            value = (1 + (r * (linear + (quadratic * r)))) * Math.Exp(-r);
        }
    }
}
