using Chm.Core.Tables;

namespace Chm.Identification.Koopman;

/// <summary>The sums of one regression, kept apart by the folds that their rows touch.</summary>
internal sealed class FoldedMoments
{
    public const int Folds = 5;

    private readonly SortedDictionary<(int First, int Last), Moments> parts = [];

    public Moments Total => Moments.Sum(parts.Values);

    public void Add((int First, int Last) folds, Moments moments) => (parts.TryGetValue(folds, out var sum) ? sum : parts[folds] = moments.Empty()).Add(moments);

    public Moments? Without(int fold) =>
        parts.Where(part => (fold < part.Key.First || fold > part.Key.Last) && part.Value.Rows > 0).Select(part => part.Value).ToList() is [_, ..] chosen ? Moments.Sum(chosen) : null;
}

/// <summary>Tables of one kind, as rows of the QP: all with derivatives, or all logs.</summary>
internal abstract class DynamicData(IReadOnlyList<Table> tables, Dynamics system)
{
    public IReadOnlyList<Table> Tables => tables;

    /// <summary>An even sample of the rows, with the extremes of every column. Its columns start with the states and the inputs.</summary>
    public abstract RowSample Sample { get; }

    protected Dynamics System => system;

    public static DynamicData From(IReadOnlyList<Table> tables, Dynamics system, KoopmanOptions options)
    {
        string[] names = [.. system.States.Select(x => x.Name + "_dot"), .. system.States.Names(), .. system.Inputs.Names()];
        bool[] hasRates = [.. tables.Select(table => table.Find(names).Take(system.StateCount).Any(column => column >= 0))];
        return hasRates.Distinct().Count() switch
        {
            0 => throw new InputException("there is no data. Give at least one table."),
            1 => hasRates[0] ? new DerivativeData(tables, system) : new LogData(tables, system, options),
            _ => throw tables[Array.IndexOf(hasRates, !hasRates[0])].Error(0, "some tables of this list have STATE_dot columns and some are logs. Use one kind in a list."),
        };
    }

    /// <summary>The sums of each regression, from one pass over the rows.</summary>
    /// <param name="regressions">The regressions.</param>
    /// <param name="window">For logs, the number of intervals in a window.</param>
    /// <param name="folded">Whether the folds must be kept apart, for cross-validation.</param>
    /// <param name="progress">Told how far a long pass has come.</param>
    public abstract FoldedMoments[] Sum(Regression[] regressions, int window, bool folded = false, IProgress<string>? progress = null);

    /// <summary>A model's squared errors on one fold, with each state over half its range, and their number.</summary>
    public abstract (double Sum, double Count) Errors(Dynamics model, int fold, double horizon);

    /// <summary>A few thousand rows at most, held in memory for searches over θ.</summary>
    public abstract IRowBlock[] SampleBlocks(Regression regression, int window);
}
