using Chm.Core.Numerics;

namespace Chm.Identification.Logs.Spoilage;

/// <summary>The readings of one signal in one log, without the rows that have none.</summary>
internal sealed class ReadingSeries
{
    // A sensor counts as quantised if it repeats itself this often, and this share of its changes are of one size.
    private const double QuantisedRepeats = 0.15;
    private const double QuantisedChanges = 0.4;
    private const double SameSize = 0.15;

    // That size is this quantile of the changes, since larger ones may be several steps at once.
    private const double SmallChanges = 0.25;

    public ReadingSeries(LoggedRun log, int signal)
    {
        Rows = log.ReadRows(signal);
        Values = [.. Rows.Select(row => log.Readings[signal][row])];
        Quantum = FindQuantum();
    }

    /// <summary>The log's row of each reading.</summary>
    public int[] Rows { get; }

    public double[] Values { get; }

    /// <summary>The sensor's resolution, if it is coarse enough to show; otherwise zero.</summary>
    public double Quantum { get; }

    /// <summary>The readings as runs of equal values. Most runs of a noisy sensor have one reading.</summary>
    public IEnumerable<Range> EqualRuns()
    {
        int first = 0;
        for (int i = 1; i <= Values.Length; i++)
        {
            if (i == Values.Length || Values[i] != Values[first])
            {
                yield return first..i;
                first = i;
            }
        }
    }

    private double FindQuantum()
    {
        double[] changes = [.. Differences.Of(Values).Select(Math.Abs).Where(change => change > 0)];
        if (changes.Length == 0 || changes.Length > (1 - QuantisedRepeats) * (Values.Length - 1))
        {
            return 0;
        }

        double small = Statistics.Quantile(changes, SmallChanges);
        int alike = changes.Count(change => Math.Abs(change - small) <= SameSize * small);
        return alike >= QuantisedChanges * changes.Length ? small : 0;
    }
}
