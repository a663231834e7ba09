using MathNet.Numerics.Statistics;

namespace Chm.Core.Numerics;

/// <summary>Order statistics, even thinning and grids.</summary>
internal static class Statistics
{
    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    /// <summary>The quantile, interpolated linearly between order statistics. NaN if there are no values.</summary>
    public static double Quantile(IEnumerable<double> values, double level) =>
        ArrayStatistics.QuantileCustomInplace(values.ToArray(), level, QuantileDefinition.R7);

    /// <summary>
    /// At most <paramref name="most"/> indices below <paramref name="count"/>, evenly spread, with both ends.
    /// </summary>
    public static int[] Spread(int count, int most)
    {
        if (count <= most)
        {
            return [.. Enumerable.Range(0, count)];
        }

        long last = count - 1;
        int gaps = Math.Max(1, most - 1);
        return [.. Enumerable.Range(0, most).Select(i => (int)(i * last / gaps))];
    }

    /// <summary>digit·10^exponent, rounded as the literal would be.</summary>
    public static double Decimal(int digit, int exponent) =>
        exponent < 0 ? digit / Math.Pow(10, -exponent) : digit * Math.Pow(10, exponent);

    /// <summary>Evenly spaced values, of which the last is exactly <paramref name="to"/>.</summary>
    public static double[] Linear(double from, double to, int count)
    {
        int last = count - 1;
        return [.. Enumerable.Range(0, count).Select(i => i == last ? to : from + ((to - from) * i / last))];
    }
}
