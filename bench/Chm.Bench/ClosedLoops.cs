using System.Diagnostics;
using System.Text.Json.Nodes;
using Chm.Control;
using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Sim;
using Chm.Sim.Studies;

namespace Chm.Bench;

/// <summary>Jobs that are timed as they run in a loop.</summary>
internal static class ClosedLoops
{
    private const int StudyRepeats = 5;

    /// <summary>SciPy is too slow to take every start, so its cost is compared over this many.</summary>
    private const int PeerRuns = 400;

    /// <summary>Only the last pass is reported, when all the code is compiled.</summary>
    private const int MpcPasses = 10;

    /// <summary>The paper's true controller from 20,000 starts, on one thread and on two.</summary>
    public static JsonObject Study()
    {
        var (scenario, fit) = Setup.Load("paper-cstr");
        var rows = Table.Read(Path.Combine(Setup.Work, "starts.csv")).Load([0, 1]);
        double[][] starts = [.. Enumerable.Range(0, rows.Count).Select(rows.Row)];
        var truth = scenario.Controllers[0];
        var controllers = new Dictionary<string, Func<IController>> { ["truth"] = () => truth.Create(fit) };
        var schedule = scenario.Simulation!.Schedule;

        ControllerResult? result = null;
        double[] seconds = [LeastSeconds(threads: 1), LeastSeconds(threads: 2)];
        return new JsonObject
        {
            ["seconds"] = Json.Numbers(seconds),
            ["cost"] = result!.Cost,
            ["first_costs"] = result.Runs.Take(PeerRuns).Average(run => run.Cost),
        };

        double LeastSeconds(int threads)
        {
            var options = new StudyOptions { Threads = threads };
            double least = double.PositiveInfinity;
            for (int repeat = 0; repeat < StudyRepeats; repeat++)
            {
                long began = Stopwatch.GetTimestamp();
                result = Sim.Studies.Study.Run(scenario.Plant!, controllers, starts, schedule, options)[0];
                least = Math.Min(least, Stopwatch.GetElapsedTime(began).TotalSeconds);
            }

            return least;
        }
    }

    /// <summary>
    /// The van de Vusse hybrid at horizon 30, with setpoints that keep driving its inputs to their bounds. Only the
    /// steps whose plan touches a bound are counted, since the others need no QP.
    /// </summary>
    public static JsonObject Mpc()
    {
        var (scenario, fit) = Setup.Load("van-de-vusse");
        var schedule = new Schedule(10, 0.005) { Events = [.. Enumerable.Range(0, 40).Select(SetpointSwing)] };
        var timed = new TimedMpc(new MpcController(fit.Model, new MpcOptions { Horizon = 30 }));
        var loop = new Loop(scenario.Plant!, timed, schedule);
        double[] start = scenario.States.Nominals();

        // The first pass also writes down its problems, for the peer to solve.
        timed.Problems = [];
        RunToEnd(loop, start);
        File.WriteAllText(Path.Combine(Setup.Work, "mpc.json"), Json.Format(timed.Problems));
        timed.Problems = null;
        for (int pass = 1; pass < MpcPasses; pass++)
        {
            RunToEnd(loop, start);
        }

        var seconds = timed.Seconds;
        return new JsonObject
        {
            ["seconds"] = Json.Numbers([Statistics.Median(seconds), Statistics.Quantile(seconds, 0.99), seconds.Max()]),
            ["bytes"] = timed.Bytes,
        };
    }

    private static LoopEvent SetpointSwing(int index)
    {
        bool isLow = index % 2 == 0;
        var setpoint = new Dictionary<string, double>
        {
            ["CB"] = isLow ? 0.95 : 1.09,
            ["T"] = isLow ? 110 : 114.2,
        };
        return new LoopEvent(0.25 * index) { Setpoint = setpoint };
    }

    private static void RunToEnd(Loop loop, double[] start)
    {
        loop.Start(start);
        long index = 0;
        while (loop.Step(index))
        {
            index++;
        }
    }
}
