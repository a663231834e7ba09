namespace Chm.Core.Numerics;

/// <summary>Order statistics, even thinning and grids.</summary>
internal static class Statistics
{
    public static double Median(IEnumerable<double> values) => Quantile(values, 0.5);

    /// <summary>The quantile, interpolated linearly between order statistics. NaN if there are no values.</summary>
    public static double Quantile(IEnumerable<double> values, double level) =>
        MathNet.Numerics.Statistics.ArrayStatistics.QuantileCustomInplace(values.ToArray(), level, MathNet.Numerics.Statistics.QuantileDefinition.R7);

    /// <summary>At most <paramref name="most"/> indices below <paramref name="count"/>, evenly spread, with both ends.</summary>
    public static int[] Spread(int count, int most) =>
        [.. Enumerable.Range(0, Math.Min(count, most)).Select(i => count <= most ? i : (int)((long)i * (count - 1) / Math.Max(1, most - 1)))];

    /// <summary>digit·10^exponent, rounded as the literal would be.</summary>
    public static double Decimal(int digit, int exponent) => exponent < 0 ? digit / Math.Pow(10, -exponent) : digit * Math.Pow(10, exponent);

    public static double[] Linear(double from, double to, int count) => [.. Enumerable.Range(0, count).Select(i => i == count - 1 ? to : from + ((to - from) * i / (count - 1)))];
}
