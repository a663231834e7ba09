using System.Runtime.CompilerServices;

namespace Chm.Core.Numerics;

/// <summary>One step of the Dormand–Prince 5(4) pair, with its interpolant of order 4.</summary>
/// <remarks>
/// Stage i is the rate kᵢ = F(y + h·Σ Aᵢⱼkⱼ). The step ends at y + h·Σ Bⱼkⱼ, and h·Σ Eⱼkⱼ estimates its error.
/// The rate at the end is k₇, and serves as k₁ of the next step. The sums are written out, since for the few states
/// of a plant a loop over the tableau would cost more than its arithmetic.
/// </remarks>
internal sealed unsafe class DormandPrince(IOdeSystem system, int size)
{
    // The tableau, a row to a line. A₂₁ is 1/5, and the weights that are left out are zero.
    private const double A31 = 3.0 / 40, A32 = 9.0 / 40;
    private const double A41 = 44.0 / 45, A42 = -56.0 / 15, A43 = 32.0 / 9;
    private const double A51 = 19372.0 / 6561, A52 = -25360.0 / 2187, A53 = 64448.0 / 6561, A54 = -212.0 / 729;
    private const double A61 = 9017.0 / 3168, A62 = -355.0 / 33, A63 = 46732.0 / 5247, A64 = 49.0 / 176,
        A65 = -5103.0 / 18656;

    private const double B1 = 35.0 / 384, B3 = 500.0 / 1113, B4 = 125.0 / 192, B5 = -2187.0 / 6784, B6 = 11.0 / 84;
    private const double E1 = 71.0 / 57600, E3 = -71.0 / 16695, E4 = 71.0 / 1920, E5 = -17253.0 / 339200,
        E6 = 22.0 / 525, E7 = -1.0 / 40;

    // The weights of the interpolant's quartic term.
    private const double D1 = -12715105075.0 / 11282082432, D3 = 87487479700.0 / 32700410799,
        D4 = -10690763975.0 / 1880347072, D5 = 701980252875.0 / 199316789632,
        D6 = -1453857185.0 / 822651844, D7 = 69997945.0 / 29380423;

    // The rows of the work array: five stages, and the point at which the latest of them was taken.
    private const int K2 = 0, K3 = 1, K4 = 2, K5 = 3, K6 = 4, StagePoint = 5, WorkRows = 6;

    private readonly double[] work = new double[WorkRows * size];
    private readonly double[] error = new double[size];

    /// <summary>Writes the new point and its rate, and returns the estimate of the local error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Attempt(double[] from, double[] rate, double h, double[] to, double[] endRate)
    {
        int n = size;
        fixed (double* y = from, k1 = rate, k2 = work, end = to, k7 = endRate, e = error)
        {
            double* k3 = k2 + n, k4 = k3 + n, k5 = k4 + n, k6 = k5 + n;
            double* z = k6 + n;
            var stagePoint = new ReadOnlySpan<double>(z, n);

            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h / 5 * k1[i]);
            }

            system.Rate(stagePoint, new(k2, n));
            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h * ((A31 * k1[i]) + (A32 * k2[i])));
            }

            system.Rate(stagePoint, new(k3, n));
            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h * ((A41 * k1[i]) + (A42 * k2[i]) + (A43 * k3[i])));
            }

            system.Rate(stagePoint, new(k4, n));
            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h * ((A51 * k1[i]) + (A52 * k2[i]) + (A53 * k3[i]) + (A54 * k4[i])));
            }

            system.Rate(stagePoint, new(k5, n));
            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h * ((A61 * k1[i]) + (A62 * k2[i]) + (A63 * k3[i]) + (A64 * k4[i]) + (A65 * k5[i])));
            }

            system.Rate(stagePoint, new(k6, n));
            for (int i = 0; i < n; i++)
            {
                end[i] = y[i] + (h * ((B1 * k1[i]) + (B3 * k3[i]) + (B4 * k4[i]) + (B5 * k5[i]) + (B6 * k6[i])));
            }

            system.Rate(to, endRate);
            for (int i = 0; i < n; i++)
            {
                e[i] = h * ((E1 * k1[i]) + (E3 * k3[i]) + (E4 * k4[i]) + (E5 * k5[i]) + (E6 * k6[i]) + (E7 * k7[i]));
            }
        }

        return error;
    }

    /// <summary>
    /// The solution at the fraction <paramref name="s"/> of the last step: the cubic that matches the values and rates
    /// at both ends, plus a quartic term that disturbs none of them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Interpolate(
        double[] from, double[] rate, double[] to, double[] endRate, double h, double s, Span<double> result)
    {
        for (int i = 0; i < size; i++)
        {
            double linear = to[i] - from[i];
            double quadratic = (h * rate[i]) - linear;
            double cubic = linear - (h * endRate[i]) - quadratic;
            double quartic = h * ((D1 * rate[i]) + (D3 * Work(K3, i)) + (D4 * Work(K4, i))
                + (D5 * Work(K5, i)) + (D6 * Work(K6, i)) + (D7 * endRate[i]));
            result[i] = from[i] + (s * (linear + ((1 - s) * (quadratic + (s * (cubic + ((1 - s) * quartic)))))));
        }
    }

    /// <summary>
    /// Whether h·|λ| passed the bound in the last step, for the dominant eigenvalue λ. The last two stages are at the
    /// same time, so their difference quotient ‖k₇ − k₆‖ / ‖y₇ − y₆‖ estimates |λ|.
    /// </summary>
    public bool StiffnessExceeds(double bound, double h, double[] to, double[] endRate, double[] scale)
    {
        double rateGapSquared = 0;
        double pointGapSquared = 0;
        for (int i = 0; i < scale.Length; i++)
        {
            double weight = 1 / scale[i];
            double rateGap = (endRate[i] - Work(K6, i)) * weight;
            double pointGap = (to[i] - Work(StagePoint, i)) * weight;
            rateGapSquared += rateGap * rateGap;
            pointGapSquared += pointGap * pointGap;
        }

        return h * h * rateGapSquared > bound * bound * pointGapSquared;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Work(int row, int i) => work[(row * size) + i];
}
