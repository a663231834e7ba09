using Chm.Core.Numerics;

namespace Chm.Identification.Logs;

/// <summary>What counts as a gap in a signal, and how its missing readings, which are NaN, are filled in.</summary>
internal static class Gaps
{
    /// <summary>Five usual steps are bridged; the half allows for jitter in the stamps.</summary>
    private const double LongestInSteps = 5.5;

    /// <summary>The median spacing of some times.</summary>
    public static double UsualStep(double[] time) =>
        Statistics.Median(time.Skip(1).Zip(time, (later, earlier) => later - earlier));

    /// <summary>The longest time between readings that is not a gap, unless the user says otherwise.</summary>
    public static double LongestBridged(double usualStep) => LongestInSteps * usualStep;

    /// <summary>A state's readings, with each hole that is not a gap interpolated linearly.</summary>
    public static double[] Bridge(double[] time, double[] readings, double? maxGap)
    {
        if (VectorMath.AllFinite(readings))
        {
            return readings;
        }

        int[] known = readings.IndicesWhere(double.IsFinite);
        double[] knownTimes = Array.ConvertAll(known, row => time[row]);
        double longest = maxGap ?? LongestBridged(UsualStep(knownTimes));
        double[] bridged = [.. readings];
        foreach (var (from, to) in known.Zip(known.Skip(1)))
        {
            double duration = time[to] - time[from];
            if (duration <= longest)
            {
                for (int row = from + 1; row < to; row++)
                {
                    bridged[row] = double.Lerp(readings[from], readings[to], (time[row] - time[from]) / duration);
                }
            }
        }

        return bridged;
    }

    /// <summary>
    /// An input's readings, each held until the next. The first also stands for the rows before it. With no reading at
    /// all, the result is NaN throughout.
    /// </summary>
    public static double[] Hold(double[] readings)
    {
        double[] held = new double[readings.Length];
        double last = readings.FirstOrDefault(double.IsFinite, double.NaN);
        for (int row = 0; row < readings.Length; row++)
        {
            if (!double.IsNaN(readings[row]))
            {
                last = readings[row];
            }

            held[row] = last;
        }

        return held;
    }
}
