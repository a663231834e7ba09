namespace Chm.Identification.Logs;

/// <summary>Differences of neighbouring values, which keep the noise of a series and lose its slow course.</summary>
internal static class Differences
{
    /// <summary>Each value less the one before it, taken so many times over.</summary>
    public static double[] Of(double[] values, int order = 1)
    {
        double[] once = [.. values.Skip(1).Zip(values, (later, earlier) => later - earlier)];
        return order == 1 ? once : Of(once, order - 1);
    }
}
