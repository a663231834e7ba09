using System.Runtime.CompilerServices;

namespace Chm.Core.Numerics;

/// <summary>One step of the Dormand–Prince 5(4) pair, with its interpolant of order 4.</summary>
internal sealed unsafe class DormandPrince(IOdeSystem system, int size)
{
    private readonly double[] stages = new double[6 * size], error = new double[size];

    /// <summary>Writes the new point and its rate, and returns the estimate of the local error.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Attempt(double[] from, double[] rate, double h, double[] to, double[] endRate)
    {
        int n = size;
        fixed (double* y = from, k1 = rate, k2 = stages, end = to, k7 = endRate, e = error)
        {
            double* k3 = k2 + n, k4 = k3 + n, k5 = k4 + n, k6 = k5 + n, z = k6 + n;
            var point = new ReadOnlySpan<double>(z, n);
            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h / 5 * k1[i]);
            }

            system.Rate(point, new(k2, n));
            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h * ((3.0 / 40 * k1[i]) + (9.0 / 40 * k2[i])));
            }

            system.Rate(point, new(k3, n));
            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h * ((44.0 / 45 * k1[i]) - (56.0 / 15 * k2[i]) + (32.0 / 9 * k3[i])));
            }

            system.Rate(point, new(k4, n));
            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h * ((19372.0 / 6561 * k1[i]) - (25360.0 / 2187 * k2[i]) + (64448.0 / 6561 * k3[i]) - (212.0 / 729 * k4[i])));
            }

            system.Rate(point, new(k5, n));
            for (int i = 0; i < n; i++)
            {
                z[i] = y[i] + (h * ((9017.0 / 3168 * k1[i]) - (355.0 / 33 * k2[i]) + (46732.0 / 5247 * k3[i]) + (49.0 / 176 * k4[i]) - (5103.0 / 18656 * k5[i])));
            }

            system.Rate(point, new(k6, n));
            for (int i = 0; i < n; i++)
            {
                end[i] = y[i] + (h * ((35.0 / 384 * k1[i]) + (500.0 / 1113 * k3[i]) + (125.0 / 192 * k4[i]) - (2187.0 / 6784 * k5[i]) + (11.0 / 84 * k6[i])));
            }

            system.Rate(to, endRate);
            for (int i = 0; i < n; i++)
            {
                e[i] = h * ((71.0 / 57600 * k1[i]) - (71.0 / 16695 * k3[i]) + (71.0 / 1920 * k4[i]) - (17253.0 / 339200 * k5[i]) + (22.0 / 525 * k6[i]) - (0.025 * k7[i]));
            }
        }

        return error;
    }

    /// <summary>The solution at the fraction <paramref name="s"/> of the last step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Interpolate(double[] from, double[] rate, double[] to, double[] endRate, double h, double s, Span<double> result)
    {
        int n = size;
        double[] k = stages;
        for (int i = 0; i < n; i++)
        {
            double change = to[i] - from[i], first = (h * rate[i]) - change, second = change - (h * endRate[i]) - first;
            double third = h * ((-12715105075.0 / 11282082432 * rate[i]) + (87487479700.0 / 32700410799 * k[n + i]) - (10690763975.0 / 1880347072 * k[(2 * n) + i])
                + (701980252875.0 / 199316789632 * k[(3 * n) + i]) - (1453857185.0 / 822651844 * k[(4 * n) + i]) + (69997945.0 / 29380423 * endRate[i]));
            result[i] = from[i] + (s * (change + ((1 - s) * (first + (s * (second + ((1 - s) * third)))))));
        }
    }

    /// <summary>The last two stages are at the same time, so their difference quotient estimates the dominant eigenvalue.</summary>
    public bool IsNearStabilityLimit(double h, double[] to, double[] endRate, double[] scale)
    {
        double rates = 0, points = 0;
        for (int i = 0; i < scale.Length; i++)
        {
            double weight = 1 / scale[i], a = (endRate[i] - stages[(4 * size) + i]) * weight, b = (to[i] - stages[(5 * size) + i]) * weight;
            (rates, points) = (rates + (a * a), points + (b * b));
        }

        return h * h * rates > 4 * points;
    }
}
