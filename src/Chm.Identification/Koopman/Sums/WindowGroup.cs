using Chm.Identification.Logs;

namespace Chm.Identification.Koopman.Sums;

/// <summary>Overlapping windows of one stretch. They are worked on together, so shared rows are lifted once.</summary>
/// <param name="Episode">The log.</param>
/// <param name="Starts">The first row of each window, in order.</param>
/// <param name="Width">The intervals in a window.</param>
/// <param name="Weight">Less than 1 for a window cut short by its stretch, since it is noisier.</param>
/// <param name="Folds">The blocks of time that each of the windows touches.</param>
internal sealed record WindowGroup(Episode Episode, int[] Starts, int Width, double Weight, Folds Folds)
{
    public const int MostWindows = 32;

    /// <summary>The intervals from the start of the first window to the end of the last.</summary>
    public int Intervals => Starts[^1] + Width - Starts[0];
}
