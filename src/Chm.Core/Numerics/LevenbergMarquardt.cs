namespace Chm.Core.Numerics;

/// <summary>
/// Minimises a sum of squares by damped Gauss–Newton steps. This is only the damping schedule, the acceptance of a
/// step and the stopping rule. Derivatives, linear algebra and bounds belong to the problem.
/// </summary>
internal static class LevenbergMarquardt
{
    // Small, so that the first step is nearly Gauss–Newton's.
    private const double FirstDamping = 1e-4;

    // The damping falls by this factor after an accepted step, and rises by it after a rejected one.
    private const double DampingFactor = 8;

    // Above zero, so that a few rejections bring the damping back to where it acts.
    private const double LeastDamping = 8e-12;

    // A step damped this much is too short to be worth trying.
    private const double HopelessDamping = 1e6;

    /// <summary>Why a minimisation stopped.</summary>
    public enum Ending
    {
        /// <summary>The cost is zero, or the last step gained no more than the tolerance.</summary>
        Converged,

        /// <summary>
        /// No damping lowered the cost, as also happens exactly at a minimum; or the start's cost was not finite.
        /// </summary>
        Stalled,

        /// <summary>The cost was still falling when the iterations ran out.</summary>
        OutOfIterations,
    }

    /// <summary>A least-squares problem.</summary>
    /// <typeparam name="TPoint">A point, with whatever the problem has evaluated there.</typeparam>
    public interface IProblem<TPoint>
        where TPoint : class
    {
        /// <summary>The sum of squares. It is asked for more than once, so the point should hold it.</summary>
        double Cost(TPoint point);

        /// <summary>Takes the derivatives at a point, once for all the dampings that are tried from it.</summary>
        ILinearisation<TPoint> Linearise(TPoint point);
    }

    /// <summary>A problem's linear model about one point.</summary>
    public interface ILinearisation<out TPoint>
        where TPoint : class
    {
        /// <summary>The evaluated point that the damped step leads to, or null if there is no such step.</summary>
        /// <param name="damping">μ in (JᵀJ + μ·D)·step = −Jᵀr, where D is about the diagonal of JᵀJ.</param>
        TPoint? Trial(double damping);
    }

    /// <param name="problem">What to minimise.</param>
    /// <param name="start">The first point, evaluated.</param>
    /// <param name="iterations">The most linearisations to make.</param>
    /// <param name="tolerance">The share of the cost that a step must gain for the search to go on.</param>
    /// <param name="firstDamping">The damping of the first trial.</param>
    public static Result<TPoint> Minimize<TPoint>(
        IProblem<TPoint> problem,
        TPoint start,
        int iterations,
        double tolerance,
        double firstDamping = FirstDamping)
        where TPoint : class
    {
        var point = start;
        double cost = problem.Cost(start);
        if (double.IsNaN(cost))
        {
            return new(start, Ending.Stalled);
        }

        double damping = firstDamping;
        for (int i = 0; i < iterations && cost > 0; i++)
        {
            var better = Descend(problem, point, ref damping);
            if (better is null)
            {
                return new(point, Ending.Stalled);
            }

            double before = cost;
            point = better;
            cost = problem.Cost(better);
            if (double.IsInfinity(before))
            {
                return new(point, Ending.Stalled);
            }

            if (before - cost <= tolerance * before)
            {
                return new(point, Ending.Converged);
            }
        }

        return new(point, cost > 0 ? Ending.OutOfIterations : Ending.Converged);
    }

    /// <summary>Raises the damping until a step lowers the cost. Null if none does.</summary>
    private static TPoint? Descend<TPoint>(IProblem<TPoint> problem, TPoint from, ref double damping)
        where TPoint : class
    {
        double cost = problem.Cost(from);
        var linearisation = problem.Linearise(from);
        while (damping < HopelessDamping)
        {
            var trial = linearisation.Trial(damping);
            if (trial is not null && problem.Cost(trial) < cost)
            {
                damping = Math.Max(damping / DampingFactor, LeastDamping);
                return trial;
            }

            damping *= DampingFactor;
        }

        return null;
    }

    /// <summary>The best point found, which is the start itself if no step was accepted.</summary>
    public sealed record Result<TPoint>(TPoint Point, Ending Ending);
}
