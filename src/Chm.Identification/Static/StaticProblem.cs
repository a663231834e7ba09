using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>One relation and one kernel on one set of rows: all that the three settings share.</summary>
/// <param name="relation">The physics.</param>
/// <param name="rows">The model's inputs, then its output.</param>
/// <param name="factor">The kernel on those rows.</param>
internal sealed class StaticProblem(Relation relation, Chunk rows, KernelFactor factor) : IMixtureProblem
{
    // With one less its leverage below this, a row is fitted by itself alone, and the others cannot predict it.
    private const double LeastUnfittedShare = 1e-12;

    // Directions whose precision is this small beside the others' repeat them, or are mimicked in full.
    private const double NegligiblePrecision = 1e-10;

    public IReadOnlyList<IReadOnlyList<Parameter>> Families => [relation.Parameters];

    public IReadOnlyList<Parameter> Parameters => relation.Parameters;

    public KernelFactor Factor => factor;

    /// <summary>The measured output at each row.</summary>
    public double[] Target => rows.Columns[^1];

    public double[] Errors(Member member) => Errors([member.Theta]).Data;

    /// <summary>For each θ, a row of the physics less the target.</summary>
    public Matrix Errors(IReadOnlyList<double[]> thetas)
    {
        var errors = relation.Evaluate(rows.Columns, thetas);
        for (int j = 0; j < errors.Rows; j++)
        {
            VectorMath.Subtract(errors[j], Target, errors[j]);
        }

        return errors;
    }

    public double[] Whiten(double[] errors, double lambda)
    {
        factor.Ridge.Whiten(errors, lambda);
        return errors;
    }

    /// <summary>For each direction, a row of its values on the data.</summary>
    public Matrix Values(Direction[] directions)
    {
        var starts = relation.Evaluate(rows.Columns, [.. directions.Select(direction => direction.From)]);
        var values = relation.Evaluate(rows.Columns, [.. directions.Select(direction => direction.To)]);
        for (int k = 0; k < directions.Length; k++)
        {
            VectorMath.Subtract(values[k], starts[k], values[k]);
            VectorMath.Scale(directions[k].Scale, values[k], values[k]);
        }

        return values;
    }

    /// <summary>
    /// Leave-one-out in closed form, with the physics refitted too: each row's error over one less its leverage. It is
    /// exact unless leaving a row out would change which members or bounds are active.
    /// </summary>
    public LeaveOneOutScore LeaveOneOut(StaticSolution solution)
    {
        double[] errors = factor.Ridge.Remainder(solution.Unexplained, solution.Lambda);
        double[] unfittedShares = UnfittedShares(solution);
        for (int r = 0; r < errors.Length; r++)
        {
            double share = unfittedShares[r];
            errors[r] = share > LeastUnfittedShare ? errors[r] / share : double.PositiveInfinity;
        }

        return new LeaveOneOutScore(VectorMath.Rms(errors), Freedom: unfittedShares.Sum());
    }

    /// <summary>How well the data pins the physics down along the directions in which it is free.</summary>
    public FreeDirections FreePhysics(StaticSolution solution)
    {
        var values = Values(solution.Directions);
        var remainders = Matrix.FromRows(
            [.. values.ToRows().Select(direction => factor.Ridge.Remainder(direction, solution.Lambda))], rows.Count);
        var precision = values.TimesTransposed(remainders);
        VectorMath.Add(precision.Data, solution.Restraint.Data, precision.Data);
        precision.MirrorLowerTriangle();
        return new FreeDirections(remainders, SymmetricEigen.PseudoInverse(precision, NegligiblePrecision));
    }

    /// <summary>One less each row's leverage. To the residual's leverage the physics adds diag(RᵀCR).</summary>
    private double[] UnfittedShares(StaticSolution solution)
    {
        double[] shares = factor.Ridge.RemainderDiagonal(solution.Lambda);
        var (remainders, covariance) = FreePhysics(solution);
        for (int k = 0; k < remainders.Rows; k++)
        {
            double[] weighted = remainders.Combine(covariance[k]);
            VectorMath.Scale(-1, weighted, weighted);
            VectorMath.AddProduct(weighted, remainders[k], shares);
        }

        return shares;
    }

    /// <summary>The outcome of leaving out each row in turn.</summary>
    /// <param name="Rmse">The RMS error on the rows left out.</param>
    /// <param name="Freedom">The degrees of freedom that the fit leaves.</param>
    public readonly record struct LeaveOneOutScore(double Rmse, double Freedom);

    /// <summary>The physics' free directions, as the data sees them.</summary>
    /// <param name="Remainders">R: what the residual leaves of each direction.</param>
    /// <param name="Covariance">C: their covariance per unit of noise variance.</param>
    public sealed record FreeDirections(Matrix Remainders, Matrix Covariance);
}
