using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories.Solving;

/// <summary>
/// The Gauss–Newton equations in the shared unknowns alone, with every starting state eliminated. Their solution is
/// the paper's convex problem again, with each row passed through the model's own linearised dynamics.
/// </summary>
internal sealed class ReducedEquations
{
    // Starts whose products are formed together.
    private const int Batch = 256;

    private readonly NormalEquations normal;

    // The fall in cost from moving the starts alone.
    private readonly double startsGain;

    private ReducedEquations(NormalEquations normal, EliminatedStart[] starts, BlockRange without, Restraint restraint)
    {
        this.normal = normal;
        Starts = starts;
        var problem = normal.Problem;
        int count = problem.SharedCount;
        var total = new Matrix(count + 1, count + 1);
        foreach (var block in normal.Blocks.Where((_, b) => !without.Holds(b)))
        {
            VectorMath.Add(total.Data, block.Data, total.Data);
        }

        var eliminated = Eliminated(starts, count + 1);
        startsGain = eliminated[count, count];
        Curvature = Matrix.Build(count, count, (i, j) => total[i, j] - eliminated[i, j]);
        Gradient = [.. Enumerable.Range(0, count).Select(i => total[i, count] - eliminated[i, count])];
        for (int i = 0; i < count; i++)
        {
            // The ranges only steady a parameter's step. They are no part of the cost, so they bias no estimate.
            int coefficient = i - problem.Slots.Count;
            double extra = coefficient < 0 ? restraint.Prior : problem.Penalty;
            Curvature[i, i] += extra + restraint.DampingOf(total[i, i] + extra + restraint.Prior);
            Gradient[i] += coefficient < 0 ? 0 : problem.Penalty * normal.Point.Residual[coefficient];
        }
    }

    public Matrix Curvature { get; }

    public double[] Gradient { get; }

    public EliminatedStart[] Starts { get; }

    /// <summary>Null if rounding leaves the equations indefinite.</summary>
    /// <param name="normal">The equations in all the unknowns.</param>
    /// <param name="without">Blocks to leave out.</param>
    /// <param name="restraint">How the step is held back.</param>
    public static ReducedEquations? Of(NormalEquations normal, BlockRange without, Restraint restraint)
    {
        var starts = new EliminatedStart[normal.Pieces.Length];
        for (int s = 0; s < starts.Length; s++)
        {
            var pieces = normal.Pieces[s].Where(piece => !without.Holds(piece.Block));
            if (EliminatedStart.Of(normal, s, pieces, restraint) is not { } start)
            {
                return null;
            }

            starts[s] = start;
        }

        return new ReducedEquations(normal, starts, without, restraint);
    }

    /// <summary>The best move of the shared unknowns within the parameters' ranges, followed by 1.</summary>
    public double[]? SolveWithinRanges()
    {
        double[] fractions = normal.Point.Fractions;
        int coefficients = normal.Problem.Basis.Count;
        if (normal.Problem.FitsStartsOnly || Gradient.Length == 0)
        {
            return [.. new double[Gradient.Length], 1];
        }

        double[] lower = [.. fractions.Select(f => -f), .. Enumerable.Repeat(double.NegativeInfinity, coefficients)];
        double[] upper = [.. fractions.Select(f => 1 - f), .. Enumerable.Repeat(double.PositiveInfinity, coefficients)];
        var result = BoxQp.Solve(Curvature, Gradient, lower, upper, out double[] move);
        return result.Status == QpStatus.Optimal ? [.. move, 1] : null;
    }

    /// <summary>The best move of the shared unknowns if they had no bounds.</summary>
    public double[]? SolveFreely()
    {
        var factor = new GrowingCholesky(Gradient.Length);
        if (!factor.TryFactor(Curvature))
        {
            return null;
        }

        double[] move = [.. Gradient.Select(slope => -slope)];
        factor.Solve(move);
        return move;
    }

    /// <summary>At least half of the fall in cost that the linear model promises for a move.</summary>
    public double Gain(double[] shared) => startsGain - VectorMath.Dot(Gradient, shared);

    /// <summary>The point that a move of the shared unknowns leads to, with each start moved to suit.</summary>
    public Unknowns Apply(double[] shared)
    {
        var point = normal.Point;
        double[] scale = normal.Problem.Physics.StateScale;
        int slots = point.Fractions.Length;
        return new Unknowns(
            [.. point.Fractions.Select((fraction, k) => Math.Clamp(fraction + shared[k], 0, 1))],
            [.. point.Residual.Select((coefficient, j) => coefficient + shared[slots + j])],
            [.. point.Starts.Select(Moved)]);

        double[] Moved(double[] start, int segment)
        {
            double[] moved = [.. start];
            VectorMath.AddProduct(Starts[segment].MoveGiven(shared), scale, moved);
            return moved;
        }
    }

    /// <summary>Σ M·Mᵀ over the segments.</summary>
    private static Matrix Eliminated(EliminatedStart[] starts, int size)
    {
        var sum = new Matrix(size, size);
        int states = starts[0].Coupling.Columns;
        var sideBySide = new Matrix(size, states * Math.Min(Batch, starts.Length));
        foreach (var batch in starts.Chunk(Batch))
        {
            for (int row = 0; row < size; row++)
            {
                for (int s = 0; s < batch.Length; s++)
                {
                    batch[s].Coupling[row].CopyTo(sideBySide[row][(s * states)..]);
                }
            }

            Dense.AddProducts(sideBySide, sideBySide, states * batch.Length, sum);
        }

        sum.MirrorLowerTriangle();
        return sum;
    }
}
