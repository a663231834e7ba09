using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>
/// The closed model ż = c + Az + Σ v_k·(β_k + Γ_k·z), in the lifted state z = ψ(x) and the inputs' scaled deviations v.
/// As a system it gives the states' rows with z lifted afresh from x, so z never drifts away from the states it stands
/// for.
/// </summary>
public sealed class BilinearModel : Dynamics
{
    /// <summary>ẋ = W·Z(x, u), for any W.</summary>
    private readonly Dynamics stateField;

    /// <summary>This model's W, row by row.</summary>
    private readonly double[] stateRows;

    internal BilinearModel(Regressors regressors, Matrix generator, double error, double liftedError)
        : base(regressors.Basis.States, regressors.Inputs)
    {
        Regressors = regressors;
        Generator = generator;
        ClosureError = error;
        LiftedClosureError = liftedError;
        stateField = regressors.StateField;
        stateRows = regressors.StateRows(generator).Data;
    }

    /// <summary>
    /// The RMS gap between this model's state rates and the hybrid equations', relative to the latter, over the closure
    /// sample. It is that of the worst state.
    /// </summary>
    public double ClosureError { get; }

    /// <summary>
    /// The same over all the terms together. The highest terms of a nonlinear system never close.
    /// </summary>
    internal double LiftedClosureError { get; }

    internal Regressors Regressors { get; }

    /// <summary>[c, A, β₁, Γ₁, …].</summary>
    internal Matrix Generator { get; }

    /// <summary>One entry of the model, by name.</summary>
    /// <param name="term">The term whose rate is meant, such as <c>x1</c>.</param>
    /// <param name="regressor">
    /// What the entry multiplies: <c>1</c>, a term, an input, or an input times a term, such as <c>u*x1</c>.
    /// </param>
    public double Coefficient(string term, string regressor)
    {
        int row = Regressors.Basis.Terms.ToArray().Find(term, "term");
        int column = Regressors.Names.Find(regressor, "regressor");
        return Generator[row, column];
    }

    internal override void Rate(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> u,
        ReadOnlySpan<double> p,
        Span<double> rate) => stateField.Rate(x, u, stateRows, rate);

    internal override void Jacobian(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> u,
        ReadOnlySpan<double> p,
        Span<double> jacobian) => stateField.Jacobian(x, u, stateRows, jacobian);

    internal override void Fields(ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> fields) =>
        stateField.Fields(x, stateRows, fields);

    internal override Expr[] RateExpressions() => TimesRegressors(Regressors.StateRows(Generator));

    /// <summary>ż at z = ψ(x), for every term.</summary>
    internal Expr[] LiftedRateExpressions() => TimesRegressors(Generator);

    /// <summary>M·Z(x, u), as one expression for each row of M.</summary>
    private Expr[] TimesRegressors(Matrix matrix) =>
        [.. Enumerable.Range(0, matrix.Rows).Select(row => Regressors.Combine(column => matrix[row, column]))];
}
