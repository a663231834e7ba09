namespace Chm.Identification.Logs.Spoilage;

/// <summary>Logs with their spoiled readings taken out, and a record of which those were.</summary>
/// <param name="Logs">The logs that are left.</param>
/// <param name="Spoiled">What was found.</param>
internal sealed record ScreenedLogs(IReadOnlyList<LoggedRun> Logs, IReadOnlyList<SpoiledReadings> Spoiled)
{
    // A change of less than this share of a signal's half-range is no evidence of anything.
    private const double Resolution = 1e-3;

    // Spikes that crowd together hide each other, and show once their neighbours are gone.
    private const int OutlierPasses = 4;

    /// <summary>A model's value of a signal on each row of a log, or null if it has none.</summary>
    public delegate double[]? Prediction(int log, int signal);

    private delegate IEnumerable<Range> Finder(ReadingSeries series, int log, int signal);

    /// <summary>Takes out what shows without any model.</summary>
    public static ScreenedLogs WithoutRepeats(IReadOnlyList<LoggedRun> logs) =>
        new ScreenedLogs(logs, []).Without(Fault.Repeated, (series, _, _) => RepeatedReadings.In(series));

    /// <summary>Takes out readings so far outside their ranges that no model is needed to refuse them.</summary>
    public static ScreenedLogs WithoutImpossible(IReadOnlyList<LoggedRun> logs, IReadOnlyList<Variable> signals) =>
        new ScreenedLogs(logs, []).Without(Fault.Outlier, (series, _, signal) =>
            OutlyingReadings.FarOutside(series, signals[signal]));

    /// <summary>Also takes out what shows against a model that was fitted robustly.</summary>
    public ScreenedLogs Against(Prediction prediction, IReadOnlyList<Variable> signals)
    {
        var screened = Without(Fault.Frozen, With((series, model, least) => Stuck(series, model, least).Frozen()));
        for (int pass = 0, found = -1; pass < OutlierPasses && screened.Spoiled.Count > found; pass++)
        {
            found = screened.Spoiled.Count;
            screened = screened.Without(Fault.Outlier, With(OutlyingReadings.In));
        }

        return screened.Without(Fault.Clipped, With((series, model, least) => Stuck(series, model, least).Clipped()));

        static FrozenReadings Stuck(ReadingSeries series, double[] model, double least) => new(series, model, least);

        Finder With(Func<ReadingSeries, double[], double, IEnumerable<Range>> find) => (series, log, signal) =>
            prediction(log, signal) is { } model
                ? find(series, [.. series.Rows.Select(row => model[row])], Resolution * signals[signal].HalfRange)
                : [];
    }

    /// <summary>Whether readings were taken out since an earlier stage of the same logs.</summary>
    public bool LeavesOutMoreThan(ScreenedLogs earlier) =>
        Spoiled.Skip(earlier.Spoiled.Count).Any(found => found.AreLeftOut);

    private ScreenedLogs Without(Fault fault, Finder find)
    {
        LoggedRun[] logs = [.. Logs];
        List<SpoiledReadings> spoiled = [.. Spoiled];
        for (int log = 0; log < logs.Length; log++)
        {
            foreach (int signal in Enumerable.Range(0, logs[log].Readings.Length).Where(Logs[log].Reads))
            {
                var series = new ReadingSeries(logs[log], signal);
                int[][] stretches = [.. find(series, log, signal).Select(run => series.Rows[run])];
                if (stretches.Length == 0)
                {
                    continue;
                }

                var found = new SpoiledReadings(fault, logs[log], signal, stretches);
                spoiled.Add(found);
                logs[log] = found.AreLeftOut ? logs[log].Without(signal, found.Rows) : logs[log];
            }
        }

        return new ScreenedLogs(logs, spoiled);
    }
}
