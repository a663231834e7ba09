using Chm.Core.Numerics;

namespace Chm.Identification.Logs;

/// <summary>Estimates of the size of errors, and of the white noise among them.</summary>
internal static class NoiseLevel
{
    // Three quarters of Gaussian errors lie within this many standard deviations.
    private const double UpperQuartile = 0.75;
    private const double UpperQuartileInDeviations = 1.1503;
    private const double MedianInDeviations = 0.6745;

    // The third difference of white noise has 1 + 9 + 9 + 1 times its variance.
    private const int Order = 3;
    private const double VarianceGain = 20;

    /// <summary>The standard deviation about zero, which a quarter of spoiled values cannot move far.</summary>
    public static double Robust(IEnumerable<double> errors) =>
        Statistics.Quantile(errors.Select(Math.Abs).DefaultIfEmpty(), UpperQuartile) / UpperQuartileInDeviations;

    /// <summary>The same from the median, which is less exact, but bears up to half of them spoiled.</summary>
    public static double FromMedian(IEnumerable<double> errors) =>
        Statistics.Median(errors.Select(Math.Abs).DefaultIfEmpty()) / MedianInDeviations;

    /// <summary>The standard deviation of the part of some errors that no smooth course explains.</summary>
    public static double White(double[] errors) => errors.Length > Order
        ? VectorMath.Rms(Differences.Of(errors, Order)) / Math.Sqrt(VarianceGain)
        : VectorMath.Rms(errors);

    /// <summary>The same, where some readings may be spoiled.</summary>
    public static double RobustWhite(double[] errors) => errors.Length > Order
        ? Robust(Differences.Of(errors, Order)) / Math.Sqrt(VarianceGain)
        : Robust(errors);
}
