using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Logs;

/// <summary>Logs without derivatives, held in memory as episodes.</summary>
internal sealed class LogSet : DataSet
{
    /// <summary>Two intervals for each fold, which is as short as a stretch can be.</summary>
    private const int FewestIntervals = 2 * Folds.Count;

    private readonly List<Episode> episodes = [];
    private readonly RowSample sample;
    private readonly TimeUnit timeUnit;

    public LogSet(IReadOnlyList<Table> tables, Dynamics system, TimeUnit timeUnit, double? maxGap)
        : base(tables, system)
    {
        this.timeUnit = timeUnit;
        sample = new RowSample(system.StateCount + system.InputCount);
        foreach (var table in tables)
        {
            foreach (var episode in Episode.Read(table, system, timeUnit, maxGap))
            {
                episode.NoteGaps(table);
                Add(episode);
            }
        }

        Stretches = [.. episodes.SelectMany(episode => episode.Stretches)];
        Blocks = new HeldOutBlocks(Stretches);
        if (Blocks.Intervals < FewestIntervals)
        {
            throw tables[0].Error(
                0,
                $"the log has only {Blocks.Intervals} usable steps between rows, and at least {FewestIntervals} are "
                + "needed. Log for longer, or check for missing readings and gaps.");
        }

        Step = Statistics.Median(episodes.Select(episode => episode.Step));
    }

    /// <summary>The episodes that have a usable stretch.</summary>
    public IReadOnlyList<Episode> Episodes => episodes;

    /// <summary>The usable stretches of all the episodes, in order.</summary>
    public IReadOnlyList<Stretch> Stretches { get; }

    public HeldOutBlocks Blocks { get; }

    /// <summary>The usual spacing of the rows.</summary>
    public double Step { get; }

    protected override string Form => $"in {episodes.Count} logs, {Text.Number(Step)} {Log.Symbol(timeUnit)} apart";

    public override RowSample ReadSample() => sample;

    private void Add(Episode episode)
    {
        var rows = new Chunk([.. episode.Bridged, .. episode.Inputs], episode.Lines);
        sample.Add(rows.Complete());
        if (episode.Stretches.Count > 0)
        {
            episodes.Add(episode);
        }
    }
}
