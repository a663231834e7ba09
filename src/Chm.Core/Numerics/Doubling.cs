using static Chm.Core.Numerics.SmallMatrices;

namespace Chm.Core.Numerics;

/// <summary>The equation X = AᵀX(I + GX)⁻¹A + H, which is solved in place by doubling.</summary>
internal sealed class Doubling(int n)
{
    // Each doubling squares the closed loop, so this many outlast the slowest decay that a double can express.
    private const int MostDoublings = 70;
    private const double NegligibleChange = 1e-16;

    // A mode that has not decayed after 2⁴⁵ steps cannot be told from one that rounding has moved off the unit circle.
    private const int MostSquarings = 45;
    private const double DecayedNorm = 0.5;

    // The shift of the Cayley transform stays this far above every eigenvalue of A, so that A − γI is well conditioned.
    private const double ShiftMargin = 1.5;

    private readonly Inverter inverter = new(n);
    private readonly Matrix first = new(n, n), second = new(n, n), third = new(n, n), fourth = new(n, n);

    public Matrix A { get; } = new(n, n);

    public Matrix G { get; } = new(n, n);

    /// <summary>H, and after a solve X.</summary>
    public Matrix H { get; } = new(n, n);

    /// <summary>
    /// With W = I + GH, each pass takes A ← AW⁻¹A, G ← G + AW⁻¹GAᵀ and H ← H + AᵀHW⁻¹A. That doubles the horizon of
    /// which H is the cost, so H tends to X.
    /// </summary>
    public bool TrySolve()
    {
        var closedLoop = third;
        for (int pass = 0; pass < MostDoublings; pass++)
        {
            MultiplyPlusIdentity(1, G, H, first);
            inverter.Factor(first);
            inverter.Solve(A, closedLoop);

            Multiply(H, closedLoop, first);
            TransposeMultiply(A, first, second);
            VectorMath.Add(H.Data, second.Data, H.Data);
            if (!VectorMath.AllFinite(H.Data) || !double.IsFinite(Norm(H)))
            {
                return false;
            }

            if (Norm(second) <= NegligibleChange * Norm(H))
            {
                return true;
            }

            inverter.Solve(G, first);
            Multiply(A, first, second);
            MultiplyTransposed(second, A, first);
            VectorMath.Add(G.Data, first.Data, G.Data);
            Multiply(A, closedLoop, first);
            first.Data.CopyTo(A.Data, 0);
        }

        return false;
    }

    /// <summary>
    /// Reads the matrices as those of AᵀX + XA − XGX + H = 0, and replaces them. The Cayley transform maps the left
    /// half-plane into the unit disc, and so that equation to a discrete one with the same solution.
    /// </summary>
    public bool TryCayley()
    {
        Multiply(G, H, first);
        double shift = (ShiftMargin * Norm(A)) + Math.Sqrt(Norm(first));
        AddToDiagonal(-shift, A);

        // With S = A − γI and W = (Sᵀ + H·S⁻¹·G)⁻¹: A ← I + 2γ·Wᵀ, G ← 2γ·S⁻¹·G·W and H ← 2γ·W·H·S⁻¹.
        var (inverseTimesG, hTimesInverse, w) = (second, third, fourth);
        inverter.Invert(A, first);
        Multiply(first, G, inverseTimesG);
        Multiply(H, first, hTimesInverse);
        Multiply(H, inverseTimesG, first);
        A.TransposeInto(w, 0, n);
        VectorMath.Add(first.Data, w.Data, first.Data);
        inverter.Invert(first, w);
        VectorMath.Scale(2 * shift, w.Data, w.Data);

        w.TransposeInto(A, 0, n);
        AddToDiagonal(1, A);
        Multiply(inverseTimesG, w, G);
        Multiply(w, hTimesInverse, H);
        return VectorMath.AllFinite(A.Data);
    }

    /// <summary>Whether the powers of A tend to zero. It is overwritten.</summary>
    public bool Decays()
    {
        for (int pass = 0; pass < MostSquarings && !(Norm(A) < DecayedNorm); pass++)
        {
            Multiply(A, A, first);
            first.Data.CopyTo(A.Data, 0);
        }

        return Norm(A) < DecayedNorm;
    }

    private static void AddToDiagonal(double value, Matrix matrix)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            matrix[i, i] += value;
        }
    }
}
