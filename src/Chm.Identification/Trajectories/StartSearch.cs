using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>
/// Finds the best θ of one problem from nothing but the ranges: simulates many low-discrepancy starts, and descends
/// from the best few until two of them agree or only noise is left.
/// </summary>
internal sealed class StartSearch(TrajectoryProblem problem, SignalScales scales)
{
    private const int Starts = 200;
    private const int DescentsAtOnce = 4;
    private const int HintedDescents = 2;
    private const int MostDescents = 16;

    // Starts are ranked on an excerpt, and loosely integrated.
    private const int RankingRows = 3000;
    private const int RankingStretches = 3;
    private const double RankingTolerance = 1e-3;

    // Two descents whose misfits are within this factor have found the same valley.
    private const double Agreement = 1.02;

    // A positive range whose ends are further apart than this factor is also sampled evenly in the logarithm.
    private const double WideRange = 20;

    // The dead times that are tried for each delay, at most, and how often the delays are gone through.
    private const int DeadTimes = 100;
    private const int DeadTimeSweeps = 2;

    private readonly TrajectoryProblem ranking = problem with
    {
        Segments = Segmentation.Excerpt(problem.Segments, RankingRows, RankingStretches),
        Tolerance = RankingTolerance,
    };

    /// <summary>The best solution, or null if the model fails from every start.</summary>
    /// <param name="hints">Values of θ that are worth a descent of their own.</param>
    public TrajectorySolution? Run(IEnumerable<IReadOnlyList<double>> hints)
    {
        var hinted = Ranked([.. hints.Select(problem.Slots.Fractions)]).Take(HintedDescents);
        var starts = hinted.Concat(Ranked(Sample()));
        var found = new List<TrajectorySolution>();
        foreach (var batch in starts.Take(MostDescents).Chunk(DescentsAtOnce))
        {
            found.AddRange(Workers.Map(batch.Length, i => Explore(problem.WithGuessedStarts(batch[i], []))));
            found = [.. found.Where(solution => solution.IsFinite).OrderBy(scales.Misfit)];
            if (IsSettled(found))
            {
                break;
            }
        }

        return found.Count > 0 ? ScanDeadTimes(found[0]) : null;
    }

    /// <summary>Descends with the first σ, and again with σ set by the errors that this leaves.</summary>
    public TrajectorySolution Explore(Unknowns start)
    {
        var first = Descent.From(problem, start, Effort.Explore);
        return first.IsFinite ? Descent.From(scales.Reweighted(first), first.Unknowns, Effort.Explore).Light() : first;
    }

    /// <summary>Scans each dead time, as the cost has a valley wherever an input resembles later readings.</summary>
    public TrajectorySolution ScanDeadTimes(TrajectorySolution best)
    {
        var physics = problem.Physics;
        int[] deadTimes = [.. physics.Delays.Select(delay => delay.ParameterOf(physics)).OfType<int>().Distinct()];
        for (int sweep = 0; sweep < DeadTimeSweeps; sweep++)
        {
            double before = scales.Misfit(best);
            foreach (int parameter in deadTimes.TakeWhile(_ => !scales.LeavesOnlyNoise(best)))
            {
                var starts = ExtremesAlong(parameter, best);
                best = Workers.Map(starts.Length, i => Explore(starts[i])).Prepend(best).MinBy(scales.Misfit)!;
            }

            if (Agreement * scales.Misfit(best) > before)
            {
                break;
            }
        }

        return best;
    }

    private static double Geometric(Parameter parameter, double fraction) =>
        parameter.Low > 0 && parameter.High > WideRange * parameter.Low
            ? parameter.Low * Math.Pow(parameter.High / parameter.Low, fraction)
            : parameter.At(fraction);

    private bool IsSettled(List<TrajectorySolution> found) =>
        (found.Count > 0 && scales.LeavesOnlyNoise(found[0]))
        || (found.Count > 1 && scales.Misfit(found[1]) < Agreement * scales.Misfit(found[0]));

    private double[][] Sample()
    {
        var parameters = problem.Physics.Parameters;
        if (parameters.Count == 0)
        {
            return [[]];
        }

        double[][] points = Halton.Points(Starts / 2, parameters.Count);
        var even = points.Select(parameters.At);
        var geometric = Halton.Points(Starts, parameters.Count)[points.Length..]
            .Select(point => parameters.Zip(point, Geometric).ToArray());
        return [.. even.Concat(geometric).Prepend(parameters.Nominals()).Select(problem.Slots.Fractions)];
    }

    /// <summary>The starts from which the model runs, best first.</summary>
    private IEnumerable<double[]> Ranked(double[][] starts)
    {
        double[] costs = Workers.Map(starts.Length, i => ranking.Cost(ranking.WithGuessedStarts(starts[i], [])));
        return costs.IndicesWhere(double.IsFinite).OrderBy(i => costs[i]).Select(i => starts[i]);
    }

    /// <summary>The best dead time, and the worst, which is the right one where the gain has the wrong sign.</summary>
    private Unknowns[] ExtremesAlong(int parameter, TrajectorySolution solution)
    {
        double steps = 2 * problem.Physics.Parameters[parameter].HalfRange / problem.Segments[0].Log.Step;
        double[] grid = Statistics.Linear(0, 1, (int)Math.Clamp(steps + 1, 2, DeadTimes));
        var onExcerpt = solution.CarriedTo(ranking);
        double[] costs = Workers.Map(grid.Length, i => ranking.Cost(Moved(onExcerpt, grid[i])));
        int[] order = [.. costs.IndicesWhere(double.IsFinite).OrderBy(i => costs[i])];
        return [.. order.Take(1).Union(order.TakeLast(1)).Select(i => Moved(solution.Unknowns, grid[i]))];

        Unknowns Moved(Unknowns unknowns, double fraction)
        {
            double[] fractions = [.. unknowns.Fractions];
            Array.ForEach(problem.Slots.Of(parameter), slot => fractions[slot] = fraction);
            return unknowns with { Fractions = fractions };
        }
    }
}
