using System.Diagnostics;
using System.Reactive.Linq;
using System.Text.Json.Nodes;
using Chm.Control;
using Chm.Core.Numerics;
using Chm.Sim;
using Chm.Sim.RealTime;

namespace Chm.Bench;

/// <summary>Ten seconds of the paper's hybrid loop at 1 kHz, with a recorder, beside a bare Rx timer.</summary>
internal static class Pacing
{
    private const int TimerTicks = 2000;

    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(1);

    /// <summary>The median and 99th percentile of each one's lateness, in microseconds.</summary>
    public static async Task<JsonObject> ReportAsync()
    {
        var (scenario, fit) = Setup.Load("paper-cstr");
        var controllers = new Dictionary<string, IController> { ["hybrid"] = new LinSontagController(fit.Model) };
        var schedule = new Schedule(Duration: 10, Step: Period.TotalSeconds);
        var options = new PacingOptions { Recorder = _ => { } };
        var run = PacedRun.Simulate(scenario.Plant!, controllers, start: [0.2, -0.2], schedule, options);
        var timing = await run.RunAsync();

        double[] timerLateness = await TimerLatenessAsync();
        return new JsonObject
        {
            ["paced"] = Json.Numbers([1000 * timing.Lateness.P50, 1000 * timing.Lateness.P99]),
            ["bytes"] = run.AllocatedBytes,
            ["interval"] = Json.Numbers([Statistics.Median(timerLateness), Statistics.Quantile(timerLateness, 0.99)]),
        };
    }

    // Each tick is judged against the one before, which spares the timer its accumulated drift.
    private static async Task<double[]> TimerLatenessAsync()
    {
        long[] ticks = await Observable.Interval(Period)
            .Select(_ => Stopwatch.GetTimestamp())
            .Take(TimerTicks)
            .ToArray();
        var intervals = ticks.Zip(ticks.Skip(1), Stopwatch.GetElapsedTime);
        return [.. intervals.Select(interval => Math.Max(0, (interval - Period).TotalMicroseconds))];
    }
}
