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
    public static async Task<JsonObject> ReportAsync()
    {
        var (scenario, fit) = Setup.Load("paper-cstr");
        var controllers = new Dictionary<string, IController> { ["hybrid"] = new LinSontagController(fit.Model) };
        var run = PacedRun.Simulate(scenario.Plant!, controllers, [0.2, -0.2], new Schedule(10, 0.001), new PacingOptions { Recorder = _ => { } });
        var lateness = (await run.RunAsync()).Lateness;

        // Each tick is judged against the one before, which spares the timer its accumulated drift.
        var ticks = await Observable.Interval(TimeSpan.FromMilliseconds(1)).Select(_ => Stopwatch.GetTimestamp()).Take(2000).ToArray();
        double[] late = [.. ticks.Zip(ticks.Skip(1), (before, after) => Math.Max(0, Stopwatch.GetElapsedTime(before, after).TotalMicroseconds - 1000))];
        return new()
        {
            ["paced"] = Json.Numbers([1000 * lateness.P50, 1000 * lateness.P99]),
            ["bytes"] = run.AllocatedBytes,
            ["interval"] = Json.Numbers([Statistics.Median(late), Statistics.Quantile(late, 0.99)]),
        };
    }
}
