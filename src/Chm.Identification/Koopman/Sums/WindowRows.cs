using Chm.Identification.Logs;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Koopman.Sums;

/// <summary>Rows of the QP from logs: overlapping windows of one width, none of which crosses a gap.</summary>
/// <param name="logs">The logs.</param>
/// <param name="width">The number of intervals in a window.</param>
internal sealed class WindowRows(LogSet logs, int width) : QpRows
{
    /// <summary>Windows start a quarter of their width apart.</summary>
    private const int StartsPerWidth = 4;

    /// <summary>About how many intervals of the logs a sample covers.</summary>
    private const double SampledIntervals = 4000;

    /// <summary>However wide the windows, a sample looks at this many places in the logs.</summary>
    private const int FewestSampledGroups = 8;

    public int Width => width;

    public override double? WindowDuration => width * logs.Step;

    /// <summary>Windows of four intervals or more overlap so far that two say about as much as one.</summary>
    public override int RowsPerMeasurement => width < StartsPerWidth ? 1 : 2;

    public override string Activity => $"Fitting with windows of {width} rows";

    /// <summary>The folds are always kept apart, since they choose the window even when λ is given.</summary>
    public override Dictionary<Regression, FoldedMoments> Sum(
        Regression[] regressions,
        bool byFold = false,
        IProgress<string>? progress = null)
    {
        var groups = Groups();
        int widest = groups.Max(group => group.Width);
        int longest = groups.Max(group => group.Intervals);
        return ParallelSums.Over(groups, regressions, regression => new GroupSums(regression, widest, longest));
    }

    public override IRowBlock[] SampleBlocks(Dynamics family, Regressors regressors)
    {
        var regression = new Regression(family, regressors, memberCoefficients: []);
        var groups = Groups();
        double intervals = groups.Sum(group => (double)group.Intervals);
        int wanted = (int)Math.Max(FewestSampledGroups, SampledIntervals * groups.Count / intervals);

        var blocks = new List<IRowBlock>();
        foreach (int i in Thinning.Indices(groups.Count, wanted))
        {
            var block = new WindowBlock(regression, groups[i].Width, groups[i].Intervals);
            block.Load(groups[i]);
            blocks.Add(block);
        }

        return [.. blocks];
    }

    /// <summary>The first row of each window of a stretch. The last window ends where the stretch does.</summary>
    private static IEnumerable<int> Starts(Stretch stretch, int windowWidth)
    {
        int stride = Math.Max(1, windowWidth / StartsPerWidth);
        int lastStart = stretch.To - windowWidth;
        for (int start = stretch.From; start < lastStart; start += stride)
        {
            yield return start;
        }

        yield return lastStart;
    }

    private List<WindowGroup> Groups() => [.. logs.Stretches.SelectMany(GroupsOf)];

    private IEnumerable<WindowGroup> GroupsOf(Stretch stretch, int index)
    {
        int ownWidth = Math.Min(width, stretch.Intervals);
        double weight = (double)ownWidth / width;
        var byFolds = Starts(stretch, ownWidth).GroupBy(start => logs.Blocks.Touched(index, start, ownWidth));
        foreach (var alike in byFolds)
        {
            foreach (int[] starts in alike.Chunk(WindowGroup.MostWindows))
            {
                yield return new WindowGroup(stretch.Episode, starts, ownWidth, weight, alike.Key);
            }
        }
    }

    /// <summary>One regression's sums over one group of windows.</summary>
    private sealed class GroupSums(Regression regression, int widest, int longest) : IBatchSums<WindowGroup>
    {
        private readonly WindowBlock block = new(regression, widest, longest);
        private readonly Moments moments = regression.NewMoments();
        private Folds touched;

        public void Compute(WindowGroup group)
        {
            touched = group.Folds;
            moments.Clear();
            block.Load(group);
            block.AddTo(moments);
        }

        public void AddTo(FoldedMoments total) => total.Add(touched, moments);
    }
}
