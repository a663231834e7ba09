using Chm.Core.Numerics;

namespace Chm.Identification.Logs;

/// <summary>How logs are cut into runs.</summary>
/// <param name="Horizon">
/// How long a run lasts before it starts afresh. It is finite only for an unstable plant, which amplifies any error
/// of a run's start even under a perfect model.
/// </param>
internal readonly record struct Segmentation(double Horizon)
{
    // A run needs some readings for each state, or its own start would explain them all.
    private const int FewestReadRows = 10;
    private const int ReadRowsPerSignal = 3;

    public static Segmentation Unbroken => new(double.PositiveInfinity);

    public bool Restarts => double.IsFinite(Horizon);

    /// <summary>Evenly spread stretches of some segments, with about so many rows in all.</summary>
    /// <param name="segments">The segments.</param>
    /// <param name="rows">The rows to keep.</param>
    /// <param name="stretches">The fewest stretches to keep them in.</param>
    public static IReadOnlyList<Segment> Excerpt(IReadOnlyList<Segment> segments, int rows, int stretches)
    {
        long total = segments.Sum(segment => (long)segment.Rows);
        if (total <= rows)
        {
            return segments;
        }

        var parts = segments.SelectMany(segment => segment.Cut(rows / stretches)).ToList();
        int kept = (int)Math.Ceiling((double)parts.Count * rows / total);
        return [.. Statistics.Spread(parts.Count, kept).Select(index => parts[index])];
    }

    public IReadOnlyList<Segment> Cut(IEnumerable<LoggedRun> logs)
    {
        double horizon = Horizon;
        var whole = logs.Select(Segment.Whole);
        return Restarts ? [.. whole.SelectMany(segment => segment.Cut(horizon, FewestRows(segment)))] : [.. whole];
    }

    private static int FewestRows(Segment segment) =>
        Math.Max(FewestReadRows, ReadRowsPerSignal * segment.Log.Readings.Length);
}
