using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>The linear-quadratic design at a steady state, in half-ranges.</summary>
/// <param name="Cost">P, of the cost-to-go xᵀPx.</param>
/// <param name="Gain">K, of the law u = −Kx.</param>
internal sealed record Regulator(Matrix Cost, Matrix Gain)
{
    // A mode that costs nothing must still be stabilised, so no state's weight is quite zero.
    private const double LeastStateWeight = 1e-9;

    /// <summary>For a law that needs neither matrix.</summary>
    public static Regulator Empty { get; } = new(new Matrix(0, 0), new Matrix(0, 0));

    /// <summary>
    /// The design for a held input, or for continuous feedback if <paramref name="period"/> is 0. Null if no input
    /// stabilises the model.
    /// </summary>
    public static Regulator? Design(Linearization linear, double period, CostWeights weights) =>
        period > 0 ? Discrete(linear, period, weights) : Continuous(linear, weights);

    /// <summary>K = R⁻¹BᵀP. Null if no input stabilises the model.</summary>
    public static Regulator? Continuous(Linearization linear, CostWeights weights)
    {
        var r = Matrix.Diagonal(weights.Inputs);
        var p = Riccati.Continuous(linear.A, linear.B, StateCost(weights), r);
        if (p is null)
        {
            return null;
        }

        var bp = linear.B.ToMathNet().TransposeThisAndMultiply(p.ToMathNet());
        return From(p, gain: r.ToMathNet().Solve(bp));
    }

    // K = (R + BᵀPB)⁻¹BᵀPA.
    private static Regulator? Discrete(Linearization linear, double period, CostWeights weights)
    {
        var a = new Matrix(linear.A.Rows, linear.A.Columns);
        var b = new Matrix(linear.B.Rows, linear.B.Columns);
        linear.Discretize(period, a, b);
        var r = Matrix.Diagonal(weights.Inputs);
        var p = Riccati.Discrete(a, b, StateCost(weights), r);
        if (p is null)
        {
            return null;
        }

        var bp = b.ToMathNet().TransposeThisAndMultiply(p.ToMathNet());
        var curvature = r.ToMathNet() + (bp * b.ToMathNet());
        return From(p, gain: curvature.Solve(bp * a.ToMathNet()));
    }

    private static Matrix StateCost(CostWeights weights) =>
        Matrix.Diagonal([.. weights.States.Select(weight => Math.Max(weight, LeastStateWeight))]);

    private static Regulator From(Matrix cost, MathNet.Numerics.LinearAlgebra.Matrix<double> gain) =>
        new(cost, new Matrix(gain.RowCount, gain.ColumnCount, gain.ToRowMajorArray()));
}
