using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>
/// The closed model ż = c + Az + Σ v_k·(β_k + Γ_k·z), in the lifted state z = ψ(x) and the inputs' scaled deviations v.
/// As a system it gives the states' rows with z lifted afresh from x, so z never drifts away from the states it stands for.
/// </summary>
public sealed class BilinearModel : Dynamics
{
    private readonly Dynamics field;
    private readonly double[] stateRows;

    internal BilinearModel(Regressors regressors, Matrix generator, double error, double liftedError)
        : base(regressors.Basis.States, regressors.Inputs)
    {
        (Regressors, Generator, ClosureError, LiftedClosureError) = (regressors, generator, error, liftedError);
        (field, stateRows) = (regressors.StateField, regressors.StateRows(generator));
    }

    /// <summary>The RMS gap between this model's state rates and the hybrid equations', relative to the latter, over the closure sample.</summary>
    public double ClosureError { get; }

    /// <summary>The same over all the terms. The highest terms of a nonlinear system never close, so this is the larger.</summary>
    internal double LiftedClosureError { get; }

    internal Regressors Regressors { get; }

    /// <summary>[c, A, β₁, Γ₁, …].</summary>
    internal Matrix Generator { get; }

    /// <summary>One entry of the model, by name.</summary>
    /// <param name="term">The term whose rate is meant, such as <c>x1</c>.</param>
    /// <param name="regressor">What the entry multiplies: <c>1</c>, a term, an input, or an input times a term, such as <c>u*x1</c>.</param>
    public double Coefficient(string term, string regressor) => Generator[Regressors.Basis.Terms.ToArray().Find(term, "term"), Regressors.Names.Find(regressor, "regressor")];

    internal override void Rate(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate) => field.Rate(x, u, stateRows, rate);

    internal override void Jacobian(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> jacobian) => field.Jacobian(x, u, stateRows, jacobian);

    internal override void Fields(ReadOnlySpan<double> x, ReadOnlySpan<double> p, Span<double> fields) => field.Fields(x, stateRows, fields);

    internal override Expr[] RateExpressions() => [.. States.Select((_, s) => Regressors.Combine(j => stateRows[(s * Regressors.Count) + j]))];

    /// <summary>ż at z = ψ(x), for every term.</summary>
    internal Expr[] LiftedRateExpressions() => [.. Regressors.Basis.Terms.Select((_, a) => Regressors.Combine(j => Generator[a, j]))];
}
