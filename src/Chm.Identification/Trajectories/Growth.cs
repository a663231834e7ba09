using Chm.Core.Numerics;
using Chm.Identification.Trajectories.Simulation;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>How fast a model amplifies a small error of its state along its fitted runs.</summary>
internal static class Growth
{
    // An error that shrinks to this share of itself is gone, and has no direction left.
    private const double Forgotten = 1e-100;

    /// <summary>The largest Lyapunov exponent: an error is carried along the segments, rescaled after each.</summary>
    public static double Rate(TrajectorySolution solution)
    {
        var problem = solution.Problem;
        var equations = problem.Equations(solution.Unknowns);

        // Unequal entries, so that no symmetry of the plant hides its fastest direction.
        double[] error = [.. problem.Physics.States.Select((_, s) => 1 / Math.Sqrt(s + 1.0))];
        double logGrowth = 0, duration = 0;
        foreach (var run in solution.Runs)
        {
            double[] carried = Transition(equations[run.Segment.Log.Episode], run, problem.Tolerance).Times(error);
            double stretch = Math.Max(Forgotten, VectorMath.Rms(carried) / VectorMath.Rms(error));
            if (double.IsFinite(stretch))
            {
                error = stretch > Forgotten ? [.. carried.Select(entry => entry / stretch)] : error;
                logGrowth += Math.Log(stretch);
                duration += run.Segment.Duration;
            }
        }

        return duration > 0 ? logGrowth / duration : 0;
    }

    /// <summary>The derivative of a run's last state by its first, in half-ranges.</summary>
    private static Matrix Transition(HybridEquations equations, Trajectory fitted, double tolerance)
    {
        var segment = fitted.Segment;
        var columns = SensitivityColumns.Of(equations);
        double[] scale = equations.Physics.StateScale;
        double[] start = fitted.StateAt(segment.From, equations.Physics);
        var run = new Simulator(equations, segment, start, tolerance);
        var sensitivity = Matrix.Build(columns.States, columns.Count, (s, c) => c == columns.FirstState + s ? 1 : 0);
        run.Sensitivities = new Sensitivities(equations, run.Drives, sensitivity);
        run.TryReach(segment.To - 1);

        var last = new Matrix(columns.States, columns.Count);
        for (int s = 0; s < columns.States; s++)
        {
            run.Sensitivities.OfSignal(s, last[s]);
        }

        double InHalfRanges(int i, int j) => last[i, columns.FirstState + j] * scale[j] / scale[i];
        return Matrix.Build(columns.States, columns.States, InHalfRanges);
    }
}
