namespace Chm.Identification.Logs.Spoilage;

/// <summary>
/// Finds a slow reading that a logger writes on every row. A quantised sensor repeats itself too, but it changes by
/// one step of its resolution, and at no fixed period.
/// </summary>
internal static class RepeatedReadings
{
    private const int FewestRuns = 5;
    private const int FewestPeriodicRuns = 12;

    // The share of the distinct readings that must be written more than once.
    private const double RepeatedShare = 0.8;

    /// <summary>The readings that only repeat the one before them, as indices into the series.</summary>
    public static IEnumerable<Range> In(ReadingSeries series)
    {
        Range[] runs = [.. series.EqualRuns()];
        int[] lengths = [.. runs.Select(run => run.End.Value - run.Start.Value)];
        bool mostlyRepeat = runs.Length >= FewestRuns && lengths.Count(n => n > 1) >= RepeatedShare * runs.Length;
        if (!mostlyRepeat || (series.Quantum > 0 && !ArePeriodic(lengths)))
        {
            return [];
        }

        // The log may begin in the middle of a run, and then its first reading is of an earlier time too.
        bool beginsStale = lengths[0] < lengths[1..^1].Min();
        var repeats = runs.Select((run, i) => (i == 0 && beginsStale ? 0 : run.Start.Value + 1)..run.End);
        return repeats.Where(repeat => repeat.End.Value > repeat.Start.Value);
    }

    // The first and last runs are cut short by the ends of the log.
    private static bool ArePeriodic(int[] lengths)
    {
        int[] whole = lengths[1..^1];
        return whole.Length >= FewestPeriodicRuns && whole.Min() > 1 && whole.All(length => length % whole.Min() == 0);
    }
}
