using Chm.Core.Numerics;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>
/// How well a fit predicts each block of time without that block's readings. A run goes straight through the block.
/// One that begins inside it takes its starting state from it, and nothing else.
/// </summary>
internal static class BlockScore
{
    /// <summary>
    /// The RMS held-out error over σ, with each refit taken as one Gauss–Newton step. That needs no simulation, but
    /// it is optimistic where the refits lie far apart. Infinite if a block cannot be done without.
    /// </summary>
    public static double Linearised(TrajectorySolution solution)
    {
        if (solution.Normal is not { } normal)
        {
            return double.PositiveInfinity;
        }

        double sum = Enumerable.Range(0, normal.Blocks.Length).Sum(block => LinearisedSquares(normal, block));
        return Math.Sqrt(Math.Max(sum, 0) / solution.Problem.Readings);
    }

    /// <summary>The errors in each block, from real refits that are run freely.</summary>
    public static BlockErrors Refitted(TrajectorySolution solution)
    {
        var problem = solution.Problem;
        var blocks = Workers.Map(problem.BlockCount, block =>
        {
            var refit = Descent.From(problem with { HeldOut = block }, solution.Unknowns, Effort.Follow);
            return Predict(problem, refit.Unknowns, solution.Unknowns.Starts, block);
        });
        return new BlockErrors(blocks, problem.Noise);
    }

    /// <summary>The errors in one block of a model that was fitted without it.</summary>
    /// <param name="problem">The problem, with no block masked.</param>
    /// <param name="fitted">The model, and the starts of the runs that begin before the block.</param>
    /// <param name="guesses">Starts to refine, for the runs that begin in it.</param>
    /// <param name="block">The block.</param>
    public static SignalErrors Predict(TrajectoryProblem problem, Unknowns fitted, double[][] guesses, int block)
    {
        var blocks = problem.Blocks();
        var parts = new List<SignalErrors>();
        foreach (var (s, segment) in problem.Segments.Index())
        {
            int[] rows = [.. Enumerable.Range(segment.From, segment.Rows).Where(row => blocks.Of(s, row) == block)];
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

    private static double LinearisedSquares(NormalEquations normal, int block)
    {
        var rest = ReducedEquations.Of(normal, block, Restraint.Undamped);
        if (rest?.SolveWithinRanges() is not { } shared)
        {
            return double.PositiveInfinity;
        }

        // ‖[J e]·shared + S·start‖², multiplied out.
        double sum = VectorMath.Dot(shared, normal.Blocks[block].Times(shared));
        foreach (var (s, pieces) in normal.Pieces.Index())
        {
            if (pieces.Find(piece => piece.Block == block) is not { } piece)
            {
                continue;
            }

            var start = piece == pieces[0] ? EliminatedStart.Of(normal, s, [piece], Restraint.Undamped) : rest.Starts[s];
            if (start is null)
            {
                return double.PositiveInfinity;
            }

            double[] move = start.MoveGiven(shared);
            sum += (2 * VectorMath.Dot(move, piece.Cross.Combine(shared))) + VectorMath.Dot(move, piece.Own.Times(move));
        }

        return sum;
    }
}
