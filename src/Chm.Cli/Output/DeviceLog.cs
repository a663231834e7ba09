using System.Collections.Concurrent;
using System.Text.Json.Nodes;

namespace Chm.Cli.Output;

/// <summary>
/// Prints what happens on a link, and keeps it for summary.json. A stalled terminal must stall neither the loop nor the
/// saving of results, so the printing is done on another thread.
/// </summary>
internal sealed class DeviceLog : IDisposable
{
    /// <summary>The most that wait to be printed, and the most that are kept, however long a link flaps.</summary>
    private const int MostEntries = 10_000;

    /// <summary>A terminal that takes longer over the last lines is not being read.</summary>
    private static readonly TimeSpan PrintingWait = TimeSpan.FromSeconds(2);

    private readonly BlockingCollection<Entry> unprinted = new(MostEntries);
    private readonly Queue<Entry> latest = [];
    private readonly Task printer;

    public DeviceLog(Terminal terminal) =>
        printer = Task.Factory.StartNew(() => Print(terminal), TaskCreationOptions.LongRunning);

    /// <summary>Never waits: an entry that finds no room is not printed. Only the loop's thread calls this.</summary>
    public void Add(double time, string message)
    {
        var entry = new Entry(time, message);
        unprinted.TryAdd(entry);
        latest.Enqueue(entry);
        if (latest.Count > MostEntries)
        {
            latest.Dequeue();
        }
    }

    /// <summary>The entries that were kept, once the run has ended.</summary>
    public JsonArray ToJson() =>
        Json.Array(latest, entry => new JsonObject { ["t"] = entry.Time, ["message"] = entry.Message });

    /// <summary>Prints what is left, so that a run that fails has still told its story.</summary>
    public void Dispose()
    {
        unprinted.CompleteAdding();
        if (printer.Wait(PrintingWait))
        {
            unprinted.Dispose();
        }
    }

    private void Print(Terminal terminal)
    {
        foreach (var entry in unprinted.GetConsumingEnumerable())
        {
            terminal.Say($"t = {Text.Number(entry.Time, 8)}: {entry.Message}");
        }
    }

    /// <summary>Something that happened on the link, or that the operator did, at a time of the run.</summary>
    private sealed record Entry(double Time, string Message);
}
