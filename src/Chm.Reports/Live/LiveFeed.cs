using System.Text.Json.Nodes;
using Chm.Core.Tables;
using Chm.Identification.Files;
using Chm.Sim;
using Chm.Sim.RealTime;

namespace Chm.Reports.Live;

/// <summary>
/// The recent past of a run as the live page reads it: thinned to what a screen can show, in bounded memory.
/// </summary>
internal sealed class LiveFeed : IDisposable
{
    private const int MostRows = 2000;
    private const int MostEvents = 20;
    private const double MostSecondsBetweenRows = 0.1;
    private const double MillisecondsPerSecond = 1000;

    private readonly PacedRun run;
    private readonly string title;
    private readonly string[] controllers;
    private readonly long stepsPerRow;
    private readonly IDisposable subscription;
    private readonly Queue<double[]> rows = new();

    /// <summary>Each controller's latest row, whether or not the thinning kept it.</summary>
    private readonly double[]?[] latest;

    private string? fault;
    private long rowsEverAdded;
    private bool hasEnded;

    public LiveFeed(PacedRun run, string title)
    {
        this.run = run;
        this.title = title;
        controllers = run.Controllers;
        latest = new double[controllers.Length][];
        stepsPerRow = StepsPerRow(run);
        subscription = run.Samples.Subscribe(Add, onError: _ => hasEnded = true, onCompleted: () => hasEnded = true);
    }

    /// <summary>Whether a page has ever asked for rows.</summary>
    public bool IsWatched { get; private set; }

    public void Dispose() => subscription.Dispose();

    /// <summary>What the page needs to lay itself out.</summary>
    public JsonObject Setup() => new()
    {
        ["title"] = title,
        ["time_unit"] = Log.Symbol(run.TimeUnit),
        ["controllers"] = Json.Strings(controllers),
        ["states"] = ModelFile.Write(run.System.States),
        ["inputs"] = ModelFile.Write(run.System.Inputs),
        ["outputs"] = ModelFile.Write(run.System.Outputs),
        ["targets"] = Json.Strings(run.System.Signals.Where(Setting.CanHaveTarget).Names()),
        ["constants"] = Json.Map(run.System.Constants),
        ["is_device"] = run.Mode is not null,
        ["most_rows"] = MostRows,
    };

    /// <summary>The rows from an index on, as far as they are still kept, and the state of the run.</summary>
    public JsonObject Since(long from)
    {
        var timing = run.Timing;
        IsWatched = true;
        lock (rows)
        {
            long oldestKept = rowsEverAdded - rows.Count;
            int alreadySeen = (int)Math.Clamp(from - oldestKept, 0, rows.Count);
            return new JsonObject
            {
                ["next"] = rowsEverAdded,
                ["rows"] = Json.Array(rows.Skip(alreadySeen), Json.Numbers),
                ["latest"] = Json.Array(latest, row => row is null ? null : Json.Numbers(row)),
                ["constants"] = Json.Map(run.Constants),
                ["device"] = DeviceStatus(),
                ["paused"] = run.IsPaused,
                ["ended"] = hasEnded,
                ["realtime"] = RunJson.Write(timing),
                ["events"] = Json.Array(run.AppliedEvents.TakeLast(MostEvents), RunJson.Write),
            };
        }
    }

    // The whole run fits the screen, unless it would then move less than ten times a second.
    private static long StepsPerRow(PacedRun run)
    {
        double toFitTheScreen = Math.Ceiling((double)run.Timeline.Steps / MostRows);
        double toKeepMoving = MostSecondsBetweenRows / run.Period;
        return (long)Math.Max(1, Math.Min(toFitTheScreen, toKeepMoving));
    }

    /// <summary>The mode, any fault and the recent log of an outside plant; null for a simulation.</summary>
    private JsonObject? DeviceStatus() => run.Mode is not { } mode ? null : new JsonObject
    {
        ["mode"] = Json.Word(mode),
        ["fault"] = fault,
        ["log"] = Json.Array(
            run.RecentLog.ToArray(), entry => new JsonObject { ["t"] = entry.Time, ["message"] = entry.Message }),
    };

    private void Add(Sample sample)
    {
        long step = (long)Math.Round(sample.Time / run.Timeline.TimeOf(1));
        double[]? row = sample.HasDiverged ? null : RowOf(sample);
        lock (rows)
        {
            latest[Array.IndexOf(controllers, sample.Controller)] = row;
            fault = sample.Fault ?? (sample.IgnoredInput is { } input ? $"the device ignores writes of {input}" : null);
            if (row is null || step % stepsPerRow != 0)
            {
                return;
            }

            rows.Enqueue(row);
            rowsEverAdded++;
            if (rows.Count > (MostRows + 1) * controllers.Length)
            {
                rows.Dequeue();
            }
        }
    }

    // parseRow in live.js reads this order.
    private double[] RowOf(Sample sample) =>
    [
        Array.IndexOf(controllers, sample.Controller),
        sample.Time,
        .. sample.State,
        .. sample.Output,
        .. sample.Input,
        .. sample.Setpoint,
        sample.Status.Lyapunov ?? double.NaN,
        MillisecondsPerSecond * run.LastLateness,
        MillisecondsPerSecond * run.LastCompute,
    ];
}
