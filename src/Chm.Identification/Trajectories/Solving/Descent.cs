using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Solving;

/// <summary>Lowers a <see cref="TrajectoryProblem"/>'s cost by Levenberg–Marquardt, within the ranges.</summary>
internal sealed class Descent : LevenbergMarquardt.IProblem<TrajectorySolution>
{
    // A step that promises less than this share of the tolerance is not worth a simulation.
    private const double WorthTrying = 0.1;

    private readonly Effort effort;

    private Descent(Effort effort) => this.effort = effort;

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

        var descent = new Descent(effort);
        var result = LevenbergMarquardt.Minimize(
            descent, first, effort.Iterations, effort.Tolerance, effort.FirstDamping);
        result.Point.HasConverged = result.Ending != LevenbergMarquardt.Ending.OutOfIterations;
        return result.Point;
    }

    /// <summary>The same, from the solution of another problem on the same logs.</summary>
    public static TrajectorySolution Near(TrajectorySolution other, TrajectoryProblem problem, Effort effort) =>
        From(problem, other.CarriedTo(problem), effort);

    public double Cost(TrajectorySolution point) => point.Cost;

    public LevenbergMarquardt.ILinearisation<TrajectorySolution> Linearise(TrajectorySolution point) =>
        new Linearisation(point, leastGain: WorthTrying * effort.Tolerance * point.Cost);

    private sealed class Linearisation(TrajectorySolution point, double leastGain)
        : LevenbergMarquardt.ILinearisation<TrajectorySolution>
    {
        // More damping only shortens a step, so once one promises too little, the rest need not be solved for.
        private bool promisesTooLittle;

        public TrajectorySolution? Trial(double damping)
        {
            if (promisesTooLittle
                || point.Normal is not { } normal
                || ReducedEquations.Of(normal, point.Problem.HeldOut, new Restraint(damping)) is not { } reduced
                || reduced.SolveWithinRanges() is not { } move)
            {
                return null;
            }

            promisesTooLittle = reduced.Gain(move) < leastGain;
            return promisesTooLittle ? null : TrajectorySolution.At(point.Problem, reduced.Apply(move));
        }
    }
}
