namespace Chm.Control;

/// <summary>
/// A part of a step over which every drive is constant. A dead time that is no whole number of steps cuts each step in
/// two: the input of one sample acts until the cut, and that of the next after it.
/// </summary>
/// <param name="Start">Where it begins, as a share of the step.</param>
/// <param name="End">Where it ends.</param>
/// <param name="Ages">For each drive, how many steps before this one its value was set.</param>
internal sealed record StepPiece(double Start, double End, int[] Ages)
{
    // Cuts that are closer than this share of a step are one, so that 0.3/0.1 counts as three steps.
    private const double Tolerance = 1e-7;

    /// <summary>A dead time in steps. One that misses a whole number by rounding alone is that number.</summary>
    public static double InSteps(double deadTime, double period)
    {
        double steps = deadTime / period;
        return Math.Abs(steps - Math.Round(steps)) <= Tolerance ? Math.Round(steps) : steps;
    }

    /// <summary>The whole steps in a dead time, which is given in steps.</summary>
    public static double WholeSteps(double delay) => Math.Floor(delay + Tolerance);

    /// <summary>Cuts a step.</summary>
    /// <param name="delays">Each drive's dead time, in steps.</param>
    /// <param name="used">The drives whose changes need a cut.</param>
    public static StepPiece[] Cut(double[] delays, int[] used)
    {
        List<double> cuts = [0];
        foreach (double cut in used.Select(drive => delays[drive] - WholeSteps(delays[drive])).Order())
        {
            if (cut > cuts[^1] + Tolerance)
            {
                cuts.Add(cut);
            }
        }

        double[] ends = [.. cuts.Skip(1), 1];
        return [.. cuts.Zip(ends, (start, end) => new StepPiece(start, end, AgesAt(start, delays)))];
    }

    private static int[] AgesAt(double share, double[] delays) => [.. delays.Select(d => -(int)WholeSteps(share - d))];
}
