using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Solving;

/// <summary>
/// One segment's starting state, solved for in terms of the shared unknowns. With SᵀS = K·Kᵀ, it takes M·Mᵀ away from
/// their equations, where M = [J e]ᵀS·K⁻ᵀ. Each segment is eliminated alone, so the cost is linear in their number.
/// </summary>
internal sealed class EliminatedStart
{
    private readonly GrowingCholesky factor;

    private EliminatedStart(GrowingCholesky factor, Matrix coupling)
    {
        this.factor = factor;
        Coupling = coupling;
    }

    /// <summary>M.</summary>
    public Matrix Coupling { get; }

    /// <summary>Null if rounding leaves the segment's equations indefinite.</summary>
    /// <param name="normal">The equations.</param>
    /// <param name="segment">The segment.</param>
    /// <param name="pieces">Those of its pieces that count.</param>
    /// <param name="restraint">How the step is held back.</param>
    public static EliminatedStart? Of(
        NormalEquations normal,
        int segment,
        IEnumerable<NormalEquations.Piece> pieces,
        Restraint restraint)
    {
        var problem = normal.Problem;
        int states = problem.Physics.StateCount;
        var own = new Matrix(states, states);
        var coupling = new Matrix(normal.ErrorIndex + 1, states);
        foreach (var piece in pieces)
        {
            VectorMath.Add(own.Data, piece.Own.Data, own.Data);
            VectorMath.Add(coupling.Data, piece.Cross.Data, coupling.Data);
        }

        for (int s = 0; s < states; s++)
        {
            double pull = restraint.Prior * problem.StartWeights[s];
            own[s, s] += pull + restraint.DampingOf(own[s, s] + pull);
            coupling[normal.ErrorIndex, s] += pull * problem.StartDeviation(normal.Point, segment, s);
        }

        var factor = new GrowingCholesky(states);
        if (!factor.TryFactor(own))
        {
            return null;
        }

        for (int row = 0; row < coupling.Rows; row++)
        {
            factor.Forward(coupling[row]);
        }

        return new EliminatedStart(factor, coupling);
    }

    /// <summary>The best move of the start, in half-ranges.</summary>
    /// <param name="shared">The move of the shared unknowns, followed by 1.</param>
    public double[] MoveGiven(double[] shared)
    {
        double[] move = Coupling.Combine(shared);
        factor.Backward(move);
        VectorMath.Scale(-1, move, move);
        return move;
    }

    /// <summary>K⁻¹·v. Its square is the variance of vᵀ·start, and M times it is what the start hands on.</summary>
    public double[] Whiten(ReadOnlySpan<double> direction)
    {
        double[] whitened = direction.ToArray();
        factor.Forward(whitened);
        return whitened;
    }
}
