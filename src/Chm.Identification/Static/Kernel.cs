using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Identification.Static;

/// <summary>A stationary kernel with κ(x, x) = 1, on inputs divided by <paramref name="Scales"/>.</summary>
internal sealed record Kernel(KernelType Type, double Gamma, double[] Scales)
{
    /// <summary>κ between one point and many. <paramref name="points"/> has one row per input.</summary>
    public void Evaluate(Matrix points, ReadOnlySpan<double> point, Span<double> values)
    {
        Exponents(points, point, values);
        switch (Type)
        {
            case KernelType.Gaussian:
                VectorMath.Exp(values, values);
                break;
            case KernelType.Matern52:
                Matern(values, twiceNu: 5, linear: 1, quadratic: 1.0 / 3);
                break;
            case KernelType.Matern32:
                Matern(values, twiceNu: 3, linear: 1, quadratic: 0);
                break;
            default:
                Matern(values, twiceNu: 1, linear: 0, quadratic: 0);
                break;
        }
    }

    /// <summary>Turns each exponent e into (1 + linear·s + quadratic·s²)·exp(−s), with s = √(−4ν·e).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Matern(Span<double> values, int twiceNu, double linear, double quadratic)
    {
        foreach (ref double value in values)
        {
            double s = Math.Sqrt(-2 * twiceNu * value);
            value = (1 + (s * (linear + (quadratic * s)))) * Math.Exp(-s);
        }
    }

    /// <summary>−gamma·‖x − x′‖² on the scaled inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Exponents(Matrix points, ReadOnlySpan<double> point, Span<double> exponents)
    {
        exponents.Clear();
        for (int input = 0; input < points.Rows; input++)
        {
            double weight = Gamma / (Scales[input] * Scales[input]);
            double centre = point[input];
            var others = points[input][..exponents.Length];
            for (int i = 0; i < others.Length; i++)
            {
                exponents[i] -= weight * (others[i] - centre) * (others[i] - centre);
            }
        }
    }
}
