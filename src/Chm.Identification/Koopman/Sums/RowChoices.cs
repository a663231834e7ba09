using Chm.Identification.Logs;

namespace Chm.Identification.Koopman.Sums;

/// <summary>The ways to make rows of some data: one for derivatives, and one per width of window for logs.</summary>
internal sealed class RowChoices
{
    /// <summary>The fewest intervals in a window.</summary>
    private const int Narrowest = 2;

    /// <summary>The most intervals in a window that is tried unasked.</summary>
    private const int WidestTried = 512;

    /// <summary>Keeps the width that a user's duration comes to well within an integer.</summary>
    private const int WidestAllowed = 1 << 20;

    /// <param name="data">The data.</param>
    /// <param name="windowDuration">For logs, the duration of the only window to try.</param>
    public RowChoices(DataSet data, double? windowDuration = null)
    {
        All = data is LogSet logs
            ? [.. Widths(logs, windowDuration).Select(width => new WindowRows(logs, width))]
            : [new DerivativeRows((DerivativeSet)data)];
    }

    /// <summary>The choices, from the narrowest window to the widest.</summary>
    public IReadOnlyList<QpRows> All { get; }

    /// <summary>The choice for work that cannot wait until a window has been chosen.</summary>
    public QpRows Middle => All[All.Count / 2];

    /// <summary>Rows of other data that compare with the given ones: of the same width, if both are windows.</summary>
    public static QpRows Matching(QpRows rows, DataSet other) =>
        rows is WindowRows windows && other is LogSet logs
            ? new WindowRows(logs, windows.Width)
            : new RowChoices(other).Middle;

    /// <summary>Doubling widths, while a window stays well inside a fold and inside the longest stretch.</summary>
    private static List<int> Widths(LogSet logs, double? windowDuration)
    {
        if (windowDuration is { } duration)
        {
            return [(int)Math.Clamp(Math.Round(duration / logs.Step), Narrowest, WidestAllowed)];
        }

        long halfFold = logs.Blocks.Intervals / (2 * Folds.Count);
        int longestStretch = logs.Stretches.Max(stretch => stretch.Intervals);
        long widest = Math.Min(WidestTried, Math.Min(halfFold, longestStretch));
        List<int> widths = [Narrowest];
        while (2 * widths[^1] <= widest)
        {
            widths.Add(2 * widths[^1]);
        }

        return widths;
    }
}
