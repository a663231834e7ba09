using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>
/// The hybrid fit, linearised about a model. To first order δy = y(1 − y)·δg′ and δln P = δg + (y − x)·δg′, so each
/// point gives two errors that are linear in g, and the fit is the same QP as any other.
/// </summary>
internal sealed class LinearisedProblem : IMixtureProblem
{
    // Keeps the logarithm finite where the fit is exact.
    private const double LeastObjective = 1e-24;

    private readonly Binary binary;
    private readonly Measurement[] rows;
    private readonly LinearError[] linearErrors;

    /// <summary>Each error's value for g = 0.</summary>
    private readonly double[] offsets;

    /// <param name="binary">The components and families.</param>
    /// <param name="rows">The measurements.</param>
    /// <param name="about">The model to linearise about.</param>
    /// <param name="kernel">The residual's kernel.</param>
    /// <param name="pressureWeight">The weight of an error in ln P against one in y.</param>
    public LinearisedProblem(
        Binary binary, Measurement[] rows, VleModel about, EndPinnedKernel kernel, double pressureWeight)
    {
        this.binary = binary;
        this.rows = rows;
        Kernel = kernel;
        PressureWeight = pressureWeight;

        var predicted = Array.ConvertAll(rows, row => about.At(row.X, row.T));
        var inVapor = rows.IndicesWhere(row => row.HasVapor).Select(r => VaporError(r, predicted[r]));
        var inPressure = predicted.Select((point, r) => PressureError(r, point));
        linearErrors = [.. inVapor, .. inPressure];

        offsets = Array.ConvertAll(linearErrors, error => error.Value);
        VectorMath.Subtract(offsets, EffectOf(row => about.Excess(row.X, row.T)), offsets);

        double[][] features = [.. kernel.Features.Select(feature => EffectOf(row => feature.Evaluate(row.X)))];
        Ridge = new Ridge(Matrix.FromRows(features, offsets.Length));
    }

    public IReadOnlyList<IReadOnlyList<Parameter>> Families => binary.Parameters;

    public EndPinnedKernel Kernel { get; }

    public double PressureWeight { get; }

    public Ridge Ridge { get; }

    public double[] Errors(Member member)
    {
        double[] errors = EffectOf(row => binary.Excess(member, row));
        VectorMath.Add(errors, offsets, errors);
        return errors;
    }

    public double[] Whiten(double[] errors, double lambda)
    {
        Ridge.Whiten(errors, lambda);
        return errors;
    }

    /// <summary>
    /// Minus the log marginal likelihood, up to a constant, with the residual as a Gaussian process and the noise level
    /// profiled out.
    /// </summary>
    public double Surprise(double objective, double lambda)
    {
        double misfit = offsets.Length / 2.0 * Math.Log(objective + LeastObjective);
        double complexity = Ridge.Spectrum.Sum(eigenvalue => Math.Log(1 + (eigenvalue / lambda))) / 2;

        // Without the Jacobian of the weighting, a small weight would win just by shrinking the errors in ln P.
        double logJacobian = rows.Length * Math.Log(PressureWeight);
        return misfit + complexity - logJacobian;
    }

    private LinearError VaporError(int row, Equilibrium predicted) => new(
        row,
        Value: predicted.Y - rows[row].Y,
        PerG: 0,
        PerSlope: predicted.Y * (1 - predicted.Y));

    private LinearError PressureError(int row, Equilibrium predicted) => new(
        row,
        Value: PressureWeight * Math.Log(predicted.P / rows[row].P),
        PerG: PressureWeight,
        PerSlope: PressureWeight * (predicted.Y - predicted.X));

    /// <summary>What a function g adds to each error.</summary>
    private double[] EffectOf(Converter<Measurement, ExcessEnergy> g)
    {
        var atRows = Array.ConvertAll(rows, g);
        return Array.ConvertAll(linearErrors, error => error.EffectOf(atRows[error.Row]));
    }

    /// <summary>
    /// An error at one row: its value under the model linearised about, and its change with g and g′.
    /// </summary>
    private readonly record struct LinearError(int Row, double Value, double PerG, double PerSlope)
    {
        public double EffectOf(ExcessEnergy excess) => (PerG * excess.G) + (PerSlope * excess.Slope);
    }
}
