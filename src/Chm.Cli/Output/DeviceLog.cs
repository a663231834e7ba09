using System.Collections.Concurrent;
using System.Text.Json.Nodes;

namespace Chm.Cli.Output;

/// <summary>
/// Prints what happens on a link, and keeps it for summary.json. A stalled terminal must not stall the loop, so the
/// printing is done on another thread.
/// </summary>
internal sealed class DeviceLog : IDisposable
{
    /// <summary>The most that wait to be printed, and the most that are kept, however long a link flaps.</summary>
    private const int MostEntries = 10_000;

    private readonly BlockingCollection<Entry> unprinted = new(MostEntries);
    private readonly List<Entry> kept = [];
    private readonly Task printer;

    public DeviceLog(Terminal terminal) =>
        printer = Task.Factory.StartNew(() => Print(terminal), TaskCreationOptions.LongRunning);

    /// <summary>Never waits: an entry that finds no room is dropped.</summary>
    public void Add(double time, string message) => unprinted.TryAdd(new Entry(time, message));

    /// <summary>Prints what is left, and returns all that was kept.</summary>
    public JsonArray Finish()
    {
        Drain();
        return Json.Array(kept, entry => new JsonObject { ["t"] = entry.Time, ["message"] = entry.Message });
    }

    /// <summary>Prints what is left, so that a run that fails has still told its story.</summary>
    public void Dispose()
    {
        Drain();
        unprinted.Dispose();
    }

    private void Drain()
    {
        unprinted.CompleteAdding();
        printer.Wait();
    }

    private void Print(Terminal terminal)
    {
        foreach (var entry in unprinted.GetConsumingEnumerable())
        {
            terminal.Say($"t = {Text.Number(entry.Time, 8)}: {entry.Message}");
            if (kept.Count < MostEntries)
            {
                kept.Add(entry);
            }
        }
    }

    /// <summary>A change between controlling, holding and fallback, at a time of the run.</summary>
    private sealed record Entry(double Time, string Message);
}
