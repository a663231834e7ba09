using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Logs;

namespace Chm.Identification.Koopman;

/// <summary>Logs without derivatives. Laid end to end, their usable intervals are cut into five blocks of time, the folds.</summary>
internal sealed class LogData : DynamicData
{
    private readonly List<(Episode Episode, int From, int To, long Before)> stretches = [];
    private readonly long intervals;

    public LogData(IReadOnlyList<Table> tables, Dynamics system, KoopmanOptions options)
        : base(tables, system)
    {
        Sample = new RowSample(system.StateCount + system.InputCount);
        foreach (var table in tables)
        {
            foreach (var episode in Episode.Read(table, system, options.TimeUnit, options.MaxGap))
            {
                episode.NoteGaps(table);
                Episodes.AddRange(episode.Stretches.Count > 0 ? [episode] : []);
                Sample.Add(new Chunk([.. episode.Bridged, .. episode.Inputs], episode.Lines).Complete());
                foreach (var (from, to) in episode.Stretches)
                {
                    stretches.Add((episode, from, to, intervals));
                    intervals += to - from;
                }
            }
        }

        if (intervals < 10)
        {
            throw tables[0].Error(0, $"the log has only {intervals} usable steps between rows, and at least 10 are needed. Log for longer, or check for missing readings and gaps.");
        }

        Step = Statistics.Median(Episodes.Select(episode => episode.Step));
    }

    public List<Episode> Episodes { get; } = [];

    public override RowSample Sample { get; }

    /// <summary>The usual spacing of the rows.</summary>
    public double Step { get; }

    /// <summary>Widths worth trying, in intervals: doubling, while a window stays well inside a fold and inside the longest stretch.</summary>
    public int[] Windows()
    {
        long widest = Math.Min(intervals / (2 * FoldedMoments.Folds), stretches.Max(s => s.To - s.From));
        return [.. Enumerable.Range(1, 9).Select(k => 1 << k).Where(width => width == 2 || width <= widest)];
    }

    /// <summary>The parts of the stretches that lie in one fold, or in any.</summary>
    public IEnumerable<(Episode Episode, int From, int To)> Pieces(int? fold = null) =>
        from s in stretches
        let start = fold is { } f ? Math.Max(s.Before, Boundary(f)) : s.Before
        let end = Math.Min(s.Before + s.To - s.From, fold is { } f ? Boundary(f + 1) : intervals)
        where end > start
        select (s.Episode, s.From + (int)(start - s.Before), s.From + (int)(end - s.Before));

    public override FoldedMoments[] Sum(Regression[] regressions, int window, bool folded = false, IProgress<string>? progress = null)
    {
        var groups = Groups(window).ToList();
        var totals = Array.ConvertAll(regressions, _ => new FoldedMoments());
        Workers.Reduce(groups, CreateWorker, part =>
        {
            foreach (var (total, moments) in totals.Zip(part.Moments))
            {
                total.Add(part.Group.Folds, moments);
            }
        });
        return totals;

        Func<WindowGroup, (WindowGroup Group, Moments[] Moments)> CreateWorker()
        {
            var blocks = Array.ConvertAll(regressions, regression => new WindowBlock(regression, groups.Max(g => g.Width), groups.Max(g => g.Intervals)));
            var sums = Array.ConvertAll(regressions, regression => regression.NewMoments());
            return group =>
            {
                foreach (var (block, moments) in blocks.Zip(sums))
                {
                    block.Load(group).AddTo(moments.Clear());
                }

                return (group, sums);
            };
        }
    }

    public override (double Sum, double Count) Errors(Dynamics model, int fold, double horizon) => MultiStep.Errors(model, Pieces(fold), horizon);

    public override IRowBlock[] SampleBlocks(Regression regression, int window)
    {
        var groups = Groups(window).ToList();
        int most = (int)Math.Max(8, 4000.0 * groups.Count / groups.Sum(group => (double)group.Intervals));
        return [.. Statistics.Spread(groups.Count, most).Select(i => new WindowBlock(regression, groups[i].Width, groups[i].Intervals).Load(groups[i]))];
    }

    private long Boundary(int fold) => ((fold * intervals) + FoldedMoments.Folds - 1) / FoldedMoments.Folds;

    // Windows start a quarter of their width apart, and the last ends with its stretch.
    private IEnumerable<WindowGroup> Groups(int window)
    {
        foreach (var (episode, from, to, before) in stretches)
        {
            int width = Math.Min(window, to - from), stride = Math.Max(1, width / 4), count = ((to - from - width + stride - 1) / stride) + 1;
            var starts = Enumerable.Range(0, count).Select(i => Math.Min(from + (i * stride), to - width));
            foreach (var same in starts.GroupBy(start => (Fold(start), Fold(start + width - 1))))
            {
                foreach (int[] group in same.Chunk(WindowGroup.MostWindows))
                {
                    yield return new WindowGroup(episode, group, width, (double)width / window, same.Key);
                }
            }

            int Fold(int row) => (int)((before + row - from) * FoldedMoments.Folds / intervals);
        }
    }
}
