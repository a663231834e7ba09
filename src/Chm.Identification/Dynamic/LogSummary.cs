using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Logs;

namespace Chm.Identification.Dynamic;

/// <summary>What some logs hold, at a glance.</summary>
internal sealed class LogSummary(Dynamics system, IReadOnlyList<LoggedRun> logs)
{
    // Enough that an extreme reading is printed as the log has it.
    private const int EchoedDigits = 8;

    /// <summary>A sample of the rows, with a column for each signal and then each input.</summary>
    public RowSample Sample { get; } = SampleOf(logs);

    /// <summary>One line, with the number of rows, their spacing, and what each variable spans.</summary>
    public string Describe(TimeUnit unit)
    {
        string step = $"{Text.Number(Statistics.Median(logs.Select(log => log.Step)))} {Log.Symbol(unit)}";
        string[] names = [.. system.Signals.Names(), .. system.Inputs.Names()];
        int episodes = logs.DistinctBy(log => log.Episode).Count();
        return $"{Sample.Total} rows in {episodes} logs, {step} apart; {Text.List(names.Select(Span))}";
    }

    private static RowSample SampleOf(IReadOnlyList<LoggedRun> logs)
    {
        var sample = new RowSample(logs[0].Readings.Length + logs[0].Inputs.Length);
        foreach (var log in logs)
        {
            sample.Add(new Chunk([.. log.Readings, .. log.Inputs], log.Lines));
        }

        return sample;
    }

    private string Span(string name, int column)
    {
        bool isInput = column >= system.Signals.Count;
        long readings = isInput ? Sample.Total : logs.Sum(log => (long)log.ReadRows(column).Length);
        if (readings == 0)
        {
            return $"{name} hidden";
        }

        string low = Text.Number(Sample.Low[column], EchoedDigits);
        string high = Text.Number(Sample.High[column], EchoedDigits);
        return $"{name} from {low} to {high}{(readings < Sample.Total ? $" in {readings} readings" : "")}";
    }
}
