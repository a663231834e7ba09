using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>The linear-quadratic design at a steady state, in half-ranges: the cost-to-go xᵀPx and the law u = −Kx.</summary>
internal sealed record Regulator(Matrix Cost, Matrix Gain)
{
    /// <summary>The design for a held input, or for continuous feedback if <paramref name="step"/> is 0. Null if no input stabilises the model.</summary>
    public static Regulator? Design(Linearization linear, double step, double[] stateWeights, double[] inputWeights)
    {
        // A mode that costs nothing must still be stabilised, so no state's weight is quite zero.
        Matrix a = linear.A, b = linear.B, q = Matrix.Diagonal([.. stateWeights.Select(w => Math.Max(w, 1e-9))]), r = Matrix.Diagonal(inputWeights);
        if (step > 0)
        {
            linear.Discretize(step, a = new Matrix(a.Rows, a.Rows), b = new Matrix(b.Rows, b.Columns));
        }

        if ((step > 0 ? Riccati.Discrete(a, b, q, r) : Riccati.Continuous(a, b, q, r)) is not { } p)
        {
            return null;
        }

        var bp = b.ToMathNet().TransposeThisAndMultiply(p.ToMathNet());
        var gain = step > 0 ? (r.ToMathNet() + (bp * b.ToMathNet())).Solve(bp * a.ToMathNet()) : r.ToMathNet().Solve(bp);
        return new Regulator(p, new Matrix(b.Columns, a.Rows, gain.ToRowMajorArray()));
    }
}
