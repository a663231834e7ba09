using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Solving;

/// <summary>Lowers a <see cref="TrajectoryProblem"/>'s cost by Levenberg–Marquardt, within the ranges.</summary>
internal sealed class Descent : LevenbergMarquardt.IProblem<TrajectorySolution>
{
    // A step that promises less than this share of the tolerance is not worth a simulation.
    private const double WorthTrying = 0.1;

    private readonly TrajectoryProblem problem;
    private readonly Effort effort;

    private Descent(TrajectoryProblem problem, Effort effort)
    {
        this.problem = problem;
        this.effort = effort;
    }

    /// <summary>The best point found. Its cost is infinite if the start diverges.</summary>
    public static TrajectorySolution From(TrajectoryProblem problem, Unknowns start, Effort effort) =>
        From(TrajectorySolution.At(problem, start), effort);

    /// <summary>The same, from a point that is evaluated already.</summary>
    public static TrajectorySolution From(TrajectorySolution first, Effort effort)
    {
        if (!first.IsFinite)
        {
            return first;
        }

        var descent = new Descent(first.Problem, effort);
        var result = LevenbergMarquardt.Minimize(
            descent, first, effort.Iterations, effort.Tolerance, effort.FirstDamping);
        result.Point.HasConverged = result.Ending != LevenbergMarquardt.Ending.OutOfIterations;
        return result.Point;
    }

    public double Cost(TrajectorySolution point) => point.Cost;

    public LevenbergMarquardt.ILinearisation<TrajectorySolution> Linearise(TrajectorySolution point) => new Linearisation(this, point);

    private TrajectorySolution? Trial(TrajectorySolution from, double damping)
    {
        if (from.Normal is not { } normal
            || ReducedEquations.Of(normal, problem.HeldOut, new Restraint(damping)) is not { } reduced
            || reduced.SolveWithinRanges() is not { } move
            || reduced.Gain(move) < WorthTrying * effort.Tolerance * from.Cost)
        {
            return null;
        }

        var unknowns = reduced.Apply(move);
        return TrajectorySolution.At(problem, unknowns);
    }

    private sealed class Linearisation(Descent descent, TrajectorySolution point) : LevenbergMarquardt.ILinearisation<TrajectorySolution>
    {
        public TrajectorySolution? Trial(double damping) => descent.Trial(point, damping);
    }
}
