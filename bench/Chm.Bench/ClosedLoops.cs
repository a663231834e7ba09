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
    /// <summary>The paper's true controller from 20,000 starts, on one thread and on two.</summary>
    public static JsonObject Study()
    {
        var (scenario, fit) = Setup.Load("paper-cstr");
        var rows = Table.Read(Path.Combine(Setup.Work, "starts.csv")).Load([0, 1]);
        double[][] starts = [.. Enumerable.Range(0, rows.Count).Select(rows.Row)];
        var controllers = new Dictionary<string, Func<IController>> { ["truth"] = () => scenario.Controllers[0].Create(fit) };
        ControllerResult? result = null;
        double[] seconds = [.. Enumerable.Range(1, 2).Select(threads => Enumerable.Range(0, 5).Min(_ =>
        {
            long began = Stopwatch.GetTimestamp();
            result = Sim.Studies.Study.Run(scenario.Plant!, controllers, starts, scenario.Simulation!.Schedule, new StudyOptions { Threads = threads })[0];
            return Stopwatch.GetElapsedTime(began).TotalSeconds;
        }))];
        return new() { ["seconds"] = Json.Numbers(seconds), ["cost"] = result!.Cost, ["first_costs"] = result.Runs.Take(400).Average(run => run.Cost) };
    }

    /// <summary>
    /// The van de Vusse hybrid at horizon 30, with setpoints that keep driving its inputs to their bounds. Only the steps
    /// whose plan touches a bound are counted, since the others need no QP.
    /// </summary>
    public static JsonObject Mpc()
    {
        var (scenario, fit) = Setup.Load("van-de-vusse");
        var events = Enumerable.Range(0, 40).Select(k => new LoopEvent(0.25 * k) { Setpoint = new Dictionary<string, double> { ["CB"] = k % 2 == 0 ? 0.95 : 1.09, ["T"] = k % 2 == 0 ? 110 : 114.2 } });
        var timed = new TimedMpc(new MpcController(fit.Model, new MpcOptions { Horizon = 30 }));
        var loop = new Loop(scenario.Plant!, timed, new Schedule(10, 0.005) { Events = [.. events] });
        for (int pass = 0; pass < 10; pass++)
        {
            loop.Start(scenario.States.Nominals());
            timed.Problems = pass == 0 ? [] : null;
            for (long index = 0; loop.Step(index); index++)
            {
            }

            if (timed.Problems is { } problems)
            {
                File.WriteAllText(Path.Combine(Setup.Work, "mpc.json"), Json.Format(problems));
            }
        }

        return new() { ["seconds"] = Json.Numbers([Statistics.Median(timed.Seconds), Statistics.Quantile(timed.Seconds, 0.99), timed.Seconds.Max()]), ["bytes"] = timed.Bytes };
    }

    private sealed class TimedMpc(MpcController mpc) : IController
    {
        public List<double> Seconds { get; } = [];

        public long Bytes { get; private set; }

        public JsonArray? Problems { get; set; }

        public void Start(double step)
        {
            mpc.Start(step);
            Seconds.Clear();
            Bytes = 0;
        }

        public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
        {
            long allocated = GC.GetAllocatedBytesForCurrentThread(), began = Stopwatch.GetTimestamp();
            var status = mpc.Step(measurement, setpoint, input);
            double seconds = (double)(Stopwatch.GetTimestamp() - began) / Stopwatch.Frequency;
            Bytes += GC.GetAllocatedBytesForCurrentThread() - allocated;
            var qp = mpc.Problem;
            if (qp.Inputs.Data.Where((v, i) => Math.Min(v - qp.Lower[i % 2], qp.Upper[i % 2] - v) < 1e-9).Any())
            {
                Seconds.Add(seconds);
                if (Problems is { Count: < 100 })
                {
                    Problems.Add(Describe(qp));
                }
            }

            return status;
        }

        private static JsonObject Describe(HorizonQp qp) => new()
        {
            ["a"] = Json.Array(qp.Stages, stage => Json.Rows(stage.A)),
            ["b"] = Json.Array(qp.Stages, stage => Json.Rows(stage.B)),
            ["offsets"] = Json.Array(qp.Stages, stage => Json.Numbers(stage.Offset)),
            ["terminal"] = Json.Rows(qp.Terminal),
            ["state"] = Json.Numbers(qp.States[0].ToArray()),
            ["lower"] = Json.Numbers(qp.Lower),
            ["upper"] = Json.Numbers(qp.Upper),
            ["plan"] = Json.Numbers(qp.Inputs.Data),
        };
    }
}
