using System.Diagnostics;
using System.Text.Json.Nodes;
using Chm.Control;

namespace Chm.Bench;

/// <summary>Times the steps of an MPC whose plan touches a bound, and counts what all its steps allocate.</summary>
internal sealed class TimedMpc(MpcController mpc) : IController
{
    private const int MostProblems = 100;

    /// <summary>An input this close to a bound is on it, but for rounding.</summary>
    private const double OnBound = 1e-9;

    public List<double> Seconds { get; } = [];

    public long Bytes { get; private set; }

    /// <summary>Receives the first problems that are timed, unless it is null.</summary>
    public JsonArray? Problems { get; set; }

    public void Start(double step)
    {
        mpc.Start(step);
        Seconds.Clear();
        Bytes = 0;
    }

    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        long began = Stopwatch.GetTimestamp();
        var status = mpc.Step(measurement, setpoint, input);
        double seconds = (double)(Stopwatch.GetTimestamp() - began) / Stopwatch.Frequency;
        Bytes += GC.GetAllocatedBytesForCurrentThread() - allocated;

        if (PlanTouchesBound())
        {
            Seconds.Add(seconds);
            if (Problems is { Count: < MostProblems })
            {
                Problems.Add(DescribeProblem());
            }
        }

        return status;
    }

    private bool PlanTouchesBound()
    {
        var qp = mpc.Qp;
        double[] plan = qp.Inputs.Data;
        for (int i = 0; i < plan.Length; i++)
        {
            int k = i % qp.Lower.Length;
            if (Math.Min(plan[i] - qp.Lower[k], qp.Upper[k] - plan[i]) < OnBound)
            {
                return true;
            }
        }

        return false;
    }

    private JsonObject DescribeProblem()
    {
        var qp = mpc.Qp;
        return new JsonObject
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
