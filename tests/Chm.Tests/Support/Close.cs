namespace Chm.Tests.Support;

/// <summary>Assertions on numbers. NaN fails all of them.</summary>
internal static class Close
{
    public static void Absolute(double expected, double actual, double tolerance)
    {
        bool isClose = Math.Abs(expected - actual) <= tolerance;
        Assert.True(isClose, $"Expected {expected:R} ± {tolerance:G3}, but got {actual:R}.");
    }

    public static void Relative(double expected, double actual, double tolerance) =>
        Absolute(expected, actual, tolerance * Math.Abs(expected));

    public static void Absolute(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance)
    {
        Assert.Equal(expected.Count, actual.Count);
        Assert.All(expected.Zip(actual), pair => Absolute(pair.First, pair.Second, tolerance));
    }

    /// <summary>Relative to the largest expected entry.</summary>
    public static void Relative(IReadOnlyList<double> expected, IReadOnlyList<double> actual, double tolerance) =>
        Absolute(expected, actual, tolerance * expected.Max(Math.Abs));
}
