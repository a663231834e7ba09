using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>
/// How well a fit predicts some blocks of time without their readings. A run goes straight through them. One that
/// begins inside them takes its starting state from them, and nothing else.
/// </summary>
internal static class BlockScore
{
    /// <summary>
    /// The RMS held-out error over σ, with each refit taken as one Gauss–Newton step. That needs no simulation, but
    /// it is optimistic where the refits lie far apart. Infinite if a fold cannot be done without.
    /// </summary>
    public static double Linearised(TrajectorySolution solution, BlockRange[] folds)
    {
        if (solution.Normal is not { } normal)
        {
            return double.PositiveInfinity;
        }

        double sum = folds.Sum(fold => LinearisedSquares(normal, fold));
        return Math.Sqrt(Math.Max(sum, 0) / solution.Problem.Readings);
    }

    /// <summary>The errors in each fold, from real refits that are run freely.</summary>
    public static BlockErrors Refitted(TrajectorySolution solution, BlockRange[] folds)
    {
        var problem = solution.Problem;
        return new BlockErrors(Workers.Map(folds.Length, i => Without(folds[i])), problem.Noise);

        SignalErrors Without(BlockRange fold)
        {
            var start = solution.MaskedBy(fold);
            var refit = Descent.From(start, Effort.Follow);
            return Predict(problem, refit.Unknowns, solution.Unknowns.Starts, fold);
        }
    }

    /// <summary>The errors in one fold of a model that was fitted without it.</summary>
    /// <param name="problem">The problem, with no block masked.</param>
    /// <param name="fitted">The model, and the starts of the runs that begin before the fold.</param>
    /// <param name="guesses">Starts to refine, for the runs that begin in it.</param>
    /// <param name="fold">The fold.</param>
    public static SignalErrors Predict(TrajectoryProblem problem, Unknowns fitted, double[][] guesses, BlockRange fold)
    {
        var blocks = problem.Blocks();
        var parts = new List<SignalErrors>();
        foreach (var (s, segment) in problem.Segments.Index())
        {
            int[] rows = [.. Enumerable.Range(segment.From, segment.Rows).Where(row => fold.Holds(blocks.Of(s, row)))];
            if (rows.Length == 0)
            {
                continue;
            }

            var untilEnd = problem with { Segments = [segment with { To = rows[^1] + 1 }], FitsStartsOnly = true };
            var unknowns = rows[0] == segment.From
                ? Descent.From(untilEnd, fitted with { Starts = [guesses[s]] }, Effort.Follow).Unknowns
                : fitted with { Starts = [fitted.Starts[s]] };
            parts.Add(SignalErrors.Of(untilEnd.Simulate(unknowns)[0], firstRow: rows[0]));
        }

        return SignalErrors.Join(parts);
    }

    private static double LinearisedSquares(NormalEquations normal, BlockRange fold)
    {
        var rest = ReducedEquations.Of(normal, fold, Restraint.Undamped);
        if (rest?.SolveWithinRanges() is not { } shared)
        {
            return double.PositiveInfinity;
        }

        // ‖[J e]·shared + S·start‖², multiplied out.
        double sum = normal.Blocks[fold.From..fold.To].Sum(block => VectorMath.Dot(shared, block.Times(shared)));
        foreach (var (s, pieces) in normal.Pieces.Index())
        {
            var heldOut = pieces.FindAll(piece => fold.Holds(piece.Block));
            bool beginsInFold = fold.Holds(pieces[0].Block);
            var start = beginsInFold ? EliminatedStart.Of(normal, s, heldOut, Restraint.Undamped) : rest.Starts[s];
            if (start is null)
            {
                return double.PositiveInfinity;
            }

            double[] move = start.MoveGiven(shared);
            foreach (var piece in heldOut)
            {
                sum += 2 * VectorMath.Dot(move, piece.Cross.Combine(shared));
                sum += VectorMath.Dot(move, piece.Own.Times(move));
            }
        }

        return sum;
    }
}
