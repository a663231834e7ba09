namespace Chm.Identification.Logs;

/// <summary>Segments laid end to end and divided into blocks of about equal length, to be held out in turn.</summary>
internal sealed class TimeBlocks
{
    // With this many segments to a block, keeping each segment whole leaves the blocks about equal.
    private const int SegmentsKeptWhole = 3;

    private readonly IReadOnlyList<Segment> segments;
    private readonly long[] rowsBefore;
    private readonly long rows;

    public TimeBlocks(IReadOnlyList<Segment> segments, int count)
    {
        this.segments = segments;
        Count = count;
        rowsBefore = new long[segments.Count];
        for (int s = 0; s < segments.Count; s++)
        {
            rowsBefore[s] = rows;
            rows += segments[s].Rows;
        }
    }

    public int Count { get; }

    /// <summary>The block that holds a row of a segment.</summary>
    public int Of(int segment, int row)
    {
        bool keepsWhole = segments.Count >= SegmentsKeptWhole * Count;
        int within = keepsWhole ? segments[segment].Rows / 2 : row - segments[segment].From;
        return (int)((rowsBefore[segment] + within) * Count / rows);
    }

    /// <summary>The segments, cut wherever a new block begins.</summary>
    public IEnumerable<Segment> Pieces() => segments.SelectMany((segment, s) => Enumerable
        .Range(segment.From, segment.Rows)
        .GroupBy(row => Of(s, row))
        .Select(piece => segment with { From = piece.First(), To = piece.Last() + 1 }));
}
