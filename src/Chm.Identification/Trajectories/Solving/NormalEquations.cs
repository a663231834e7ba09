using System.Runtime.CompilerServices;
using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories.Solving;

/// <summary>
/// The products of a problem's weighted errors e and their derivatives at one point, kept apart by block of time so
/// that any block can be left out. With J the derivatives by the shared unknowns, and S those by one segment's
/// starting state in half-ranges, a block holds [J e]ᵀ[J e], and each piece of a segment holds [J e]ᵀS and SᵀS.
/// </summary>
internal sealed class NormalEquations
{
    // Readings gathered before each matrix product.
    private const int Batch = 128;

    private readonly SensitivityColumns columns;

    // A row for each of: a run's θ, R, the error, and the starting states. A column for each reading.
    private readonly Matrix batch;
    private readonly Matrix products;
    private readonly double[] sensitivity;
    private int gathered;

    private NormalEquations(TrajectoryProblem problem, Unknowns point)
    {
        Problem = problem;
        Point = point;
        int size = problem.SharedCount + 1;
        Blocks = [.. Enumerable.Range(0, problem.BlockCount).Select(_ => new Matrix(size, size))];
        Pieces = [.. problem.Segments.Select(_ => new List<Piece>())];
        var physics = problem.Physics;
        columns = new SensitivityColumns(physics.Parameters.Count, problem.Basis.Count, physics.StateCount);
        batch = new Matrix(columns.Count + 1, Batch + Dense.Padding);
        products = new Matrix(columns.Count + 1, columns.Count + 1);
        sensitivity = new double[columns.Count];
    }

    public TrajectoryProblem Problem { get; private set; }

    public Unknowns Point { get; }

    public Matrix[] Blocks { get; }

    /// <summary>For each segment, its parts in each block, in order of time.</summary>
    public List<Piece>[] Pieces { get; }

    /// <summary>The row and column of the errors in a block's matrix, after those of the shared unknowns.</summary>
    public int ErrorIndex => Problem.SharedCount;

    /// <summary>Null if a run diverges, or its sensitivities do.</summary>
    public static NormalEquations? At(TrajectoryProblem problem, Unknowns point)
    {
        var normal = new NormalEquations(problem, point);
        var equations = problem.Equations(point);
        var blocks = problem.Blocks();
        for (int s = 0; s < problem.Segments.Count; s++)
        {
            if (!normal.TryAddSegment(s, equations[problem.Segments[s].Log.Episode], blocks))
            {
                return null;
            }
        }

        return normal;
    }

    /// <summary>The same products, for a problem that differs in its penalty alone.</summary>
    public NormalEquations For(TrajectoryProblem other)
    {
        var copy = (NormalEquations)MemberwiseClone();
        copy.Problem = other;
        return copy;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryAddSegment(int s, HybridEquations equations, TimeBlocks blocks)
    {
        var segment = Problem.Segments[s];
        var run = Problem.Rules.BeginWithSensitivities(equations, segment, Point.Starts[s], Problem.Tolerance);
        for (int row = segment.From; row < segment.To; row++)
        {
            if (run is null || !run.TryReach(row))
            {
                return false;
            }

            for (int signal = 0; signal < run.Signals.Length; signal++)
            {
                Gather(run, signal, segment.Log.Readings[signal][row], Problem.NoiseOn(row)[signal]);
            }

            int block = blocks.Of(s, row);
            bool endsPiece = row + 1 == segment.To || blocks.Of(s, row + 1) != block;
            if (endsPiece && !TryClosePiece(s, block, equations))
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(Simulator run, int signal, double reading, double noise)
    {
        if (double.IsNaN(reading))
        {
            return;
        }

        double error = (run.Signals[signal] - reading) / noise;
        double weight = Problem.Loss.Weight(error);
        double factor = weight / noise;
        int shared = columns.FirstState;
        run.Sensitivities!.OfSignal(signal, sensitivity);
        for (int c = 0; c < sensitivity.Length; c++)
        {
            batch[c < shared ? c : c + 1, gathered] = factor * sensitivity[c];
        }

        batch[shared, gathered] = weight * error;
        if (++gathered == Batch)
        {
            Multiply();
        }
    }

    private void Multiply()
    {
        Dense.AddProducts(batch, batch, gathered, products);
        gathered = 0;
    }

    /// <summary>Moves the run's products to their places among all the unknowns, in the unknowns' own units.</summary>
    private bool TryClosePiece(int s, int block, HybridEquations equations)
    {
        Multiply();
        products.MirrorLowerTriangle();
        int firstState = columns.FirstState + 1;
        int states = columns.States;
        double[] stateScale = Problem.Physics.StateScale;
        var places = Places(equations, Problem.Segments[s].Log.Episode);
        var cross = new Matrix(ErrorIndex + 1, states);
        for (int i = 0; i < places.Length; i++)
        {
            var total = Blocks[block][places[i].Index];
            for (int j = 0; j < places.Length; j++)
            {
                total[places[j].Index] += places[i].Scale * places[j].Scale * products[i, j];
            }

            for (int state = 0; state < states; state++)
            {
                cross[places[i].Index, state] = places[i].Scale * stateScale[state] * products[i, firstState + state];
            }
        }

        double Own(int i, int j) => stateScale[i] * stateScale[j] * products[firstState + i, firstState + j];
        Pieces[s].Add(new Piece(block, cross, Matrix.Build(states, states, Own)));
        bool isFinite = VectorMath.AllFinite(products.Data);
        Array.Clear(products.Data);
        return isFinite;
    }

    /// <summary>Where a run's θ, R and error stand in a block's matrix.</summary>
    private Place[] Places(HybridEquations equations, int episode)
    {
        var slots = Problem.Slots;
        var parameters = slots.Parameters.Select(
            (parameter, k) => new Place(slots.Of(k, episode), parameter.SlopeAt(equations.Coefficients[k])));
        var rest = Enumerable.Range(slots.Count, columns.Coefficients + 1).Select(index => new Place(index, 1));
        return [.. parameters, .. rest];
    }

    /// <summary>The part of a segment that lies in one block.</summary>
    /// <param name="Block">The block.</param>
    /// <param name="Cross">[J e]ᵀS.</param>
    /// <param name="Own">SᵀS.</param>
    public sealed record Piece(int Block, Matrix Cross, Matrix Own);

    private readonly record struct Place(int Index, double Scale);
}
