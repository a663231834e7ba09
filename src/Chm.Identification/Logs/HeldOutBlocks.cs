namespace Chm.Identification.Logs;

/// <summary>The folds of logs: laid end to end, their usable intervals are cut into equal blocks of time.</summary>
internal sealed class HeldOutBlocks
{
    private readonly IReadOnlyList<Stretch> stretches;

    /// <summary>For each stretch, the number of intervals in those before it.</summary>
    private readonly long[] offsets;

    public HeldOutBlocks(IReadOnlyList<Stretch> stretches)
    {
        this.stretches = stretches;
        offsets = new long[stretches.Count];
        for (int i = 0; i < stretches.Count; i++)
        {
            offsets[i] = Intervals;
            Intervals += stretches[i].Intervals;
        }
    }

    /// <summary>The number of intervals in all the blocks together.</summary>
    public long Intervals { get; }

    /// <summary>The parts of the stretches that lie in one fold.</summary>
    public IEnumerable<Stretch> PiecesIn(int fold)
    {
        for (int i = 0; i < stretches.Count; i++)
        {
            var stretch = stretches[i];
            long start = Math.Max(0, StartOf(fold) - offsets[i]);
            long end = Math.Min(stretch.Intervals, StartOf(fold + 1) - offsets[i]);
            if (end > start)
            {
                yield return stretch with { From = stretch.From + (int)start, To = stretch.From + (int)end };
            }
        }
    }

    /// <summary>The folds that some consecutive intervals of a stretch touch.</summary>
    /// <param name="stretch">The index of the stretch.</param>
    /// <param name="firstRow">The row of its episode at which the intervals start.</param>
    /// <param name="intervals">How many there are.</param>
    public Folds Touched(int stretch, int firstRow, int intervals)
    {
        long first = offsets[stretch] + firstRow - stretches[stretch].From;
        return new Folds(FoldOf(first), FoldOf(first + intervals - 1));
    }

    private int FoldOf(long interval) => (int)(interval * Folds.Count / Intervals);

    /// <summary>The first interval of a fold: ⌈fold·Intervals/5⌉.</summary>
    private long StartOf(int fold) => ((fold * Intervals) + Folds.Count - 1) / Folds.Count;
}
