using Chm.Core.Tables;
using Chm.Sim.Studies;
using static Chm.Reports.TextTable;

namespace Chm.Reports.Sections;

/// <summary>How each controller met each event, with a row for each signal that has a target.</summary>
internal sealed class EventTable(Comparison comparison)
{
    /// <summary>More than this would bury the rest of the results. The summary has them all.</summary>
    private const int MostEvents = 10;

    private readonly int eventCount = comparison.Results.Max(result => result.Events.Count);

    public bool IsEmpty => eventCount == 0;

    public string Note =>
        (eventCount > MostEvents ? $"The first {MostEvents} of {eventCount} events. " : "")
        + "Each row covers the time from its event to the next, as a mean over the runs that did not diverge in it. "
        + "Overshoot is a share of the step, and settling is counted from the event, to within 2% of half the range of "
        + "every target. IAE is ∫ |error| dt, and travel is the sum of an input's moves.";

    public TextTable Table()
    {
        string unit = Log.Symbol(comparison.TimeUnit);
        string[] headers =
            [$"Event ({unit})", "Controller", "Signal", "Overshoot", "Peak error", "IAE", "Settling", "Input travel"];
        var rows =
            from index in Enumerable.Range(0, Math.Min(eventCount, MostEvents))
            from result in comparison.Results
            where index < result.Events.Count
            from row in RowsOf(result.Name, result.Events[index])
            select row;
        return new TextTable(headers, rows);
    }

    /// <summary>What concerns the whole loop is written on the first row alone.</summary>
    private static IEnumerable<string[]> RowsOf(string controller, EventResult met)
    {
        string travel = Text.List(met.InputTravel.Select(input => $"{input.Key} {Cell(input.Value)}"));
        foreach (var (row, signal) in met.IntegratedError.Keys.Index())
        {
            string[] own =
                [signal, OvershootCell(met, signal), Cell(met.PeakError[signal]), Cell(met.IntegratedError[signal])];
            yield return row == 0
                ? [Cell(met.At, digits: 6), controller, .. own, SettlingCell(met), travel]
                : ["", "", .. own, "", ""];
        }
    }

    private static string OvershootCell(EventResult met, string signal) =>
        met.Overshoot.TryGetValue(signal, out double share) ? Text.Percent(Math.Round(share, digits: 3)) : Cell(null);

    private static string SettlingCell(EventResult met)
    {
        if (met.SettlingTime is not { } time)
        {
            return "never";
        }

        return met.SettledRuns == met.Runs ? Cell(time) : $"{Cell(time)} in {met.SettledRuns} of {met.Runs}";
    }
}
