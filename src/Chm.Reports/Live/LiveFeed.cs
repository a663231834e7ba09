using System.Text.Json.Nodes;
using Chm.Core.Tables;
using Chm.Identification.Files;
using Chm.Sim;
using Chm.Sim.RealTime;

namespace Chm.Reports.Live;

/// <summary>The recent past of a run as the live page reads it: thinned to what a screen can show, in bounded memory.</summary>
internal sealed class LiveFeed : IDisposable
{
    private const int MostRows = 2000;

    private readonly PacedRun run;
    private readonly string title;
    private readonly string[] controllers;
    private readonly IDisposable subscription;
    private readonly Queue<double[]> rows = new();
    private readonly long stride;
    private long count;
    private bool ended;

    public LiveFeed(PacedRun run, string title)
    {
        (this.run, this.title, controllers) = (run, title, run.Controllers);

        // The whole run fits the screen, unless it would then move less than ten times a second.
        stride = (long)Math.Max(1, Math.Min(Math.Ceiling((double)run.Timeline.Steps / MostRows), 0.1 / run.Period));
        subscription = run.Samples.Subscribe(Add, _ => ended = true, () => ended = true);
    }

    public bool IsWatched { get; private set; }

    public void Dispose() => subscription.Dispose();

    public JsonObject Setup() => new()
    {
        ["title"] = title,
        ["time_unit"] = Log.Symbol(run.TimeUnit),
        ["controllers"] = Json.Strings(controllers),
        ["states"] = ModelFile.Write(run.System.States),
        ["inputs"] = ModelFile.Write(run.System.Inputs),
        ["constants"] = Json.Map(run.System.Constants),
        ["most_rows"] = MostRows,
    };

    /// <summary>The rows from an index on. A row is the controller's index, t, the states, the inputs, the targets, V, then the step's lateness and compute time in ms.</summary>
    public JsonObject Since(long from)
    {
        var timing = run.Timing;
        IsWatched = true;
        lock (rows)
        {
            return new JsonObject
            {
                ["next"] = count,
                ["rows"] = Json.Array(rows.Skip((int)Math.Clamp(from - count + rows.Count, 0, rows.Count)), Json.Numbers),
                ["paused"] = run.IsPaused,
                ["ended"] = ended,
                ["realtime"] = RunJson.Write(timing),
                ["events"] = Json.Array(run.AppliedEvents.TakeLast(20), RunJson.Write),
            };
        }
    }

    private void Add(Sample sample)
    {
        if (sample.HasDiverged || (long)Math.Round(sample.Time / run.Timeline.TimeOf(1)) % stride != 0)
        {
            return;
        }

        lock (rows)
        {
            rows.Enqueue([Array.IndexOf(controllers, sample.Controller), sample.Time, .. sample.State, .. sample.Input, .. sample.Setpoint, sample.Status.Lyapunov ?? double.NaN, 1000 * run.LastLateness, 1000 * run.LastCompute]);
            count++;
            if (rows.Count > (MostRows + 1) * controllers.Length)
            {
                rows.Dequeue();
            }
        }
    }
}
