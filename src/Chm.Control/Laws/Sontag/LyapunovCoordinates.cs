using Chm.Core.Equations;
using Chm.Identification.Koopman;

namespace Chm.Control;

/// <summary>The coordinates that V is written in, x or ψ(x), and how the predictor moves them.</summary>
internal sealed class LyapunovCoordinates
{
    public LyapunovCoordinates(ControlSetup setup, Lyapunov lyapunov)
    {
        var frame = setup.Frame;
        var basis = lyapunov.Kind == LyapunovKind.LiftedNorm ? ChooseBasis(setup.Model, lyapunov) : null;
        Values = basis?.Expressions ?? [.. frame.States.Names().Select(Expr.Symbol)];
        Fields = SymbolBlock.Numbered("f", frame.StateCount * (frame.InputCount + 1));

        // A bilinear model predicts every lifted term for itself; any other moves them through the chain rule.
        if (basis is not null && setup.Predictor is BilinearModel bilinear)
        {
            Rates = bilinear.LiftedRateExpressions();
            HasLiftedRates = true;
            return;
        }

        Expr[]? equations = setup.Predictor.RateExpressions();
        Rates = equations ?? RatesFromFields(setup.Predictor, Fields);
        NeedsFields = equations is null;
    }

    /// <summary>The coordinates, as expressions of the states.</summary>
    public Expr[] Values { get; }

    /// <summary>The states' rates, or the lifted terms' if <see cref="HasLiftedRates"/>.</summary>
    public Expr[] Rates { get; }

    public bool HasLiftedRates { get; }

    /// <summary>f₀, f₁, … of f = f₀ + Σ (u_k − nominal_k)·f_k, at the present state.</summary>
    public Expr[] Fields { get; }

    /// <summary>
    /// Whether the predictor is code. That has no symbolic form, so its fields are computed first and passed in.
    /// </summary>
    public bool NeedsFields { get; }

    private static Basis ChooseBasis(Dynamics model, Lyapunov lyapunov)
    {
        var basis = model switch
        {
            HybridModel hybrid => hybrid.Basis,
            BilinearModel bilinear => bilinear.Regressors.Basis,
            _ => lyapunov.Basis,
        };
        if (basis is null)
        {
            throw InputException.At("clf", "the lifted norm needs a basis, and this model has none. Give one.");
        }

        return basis;
    }

    private static Expr[] RatesFromFields(Dynamics model, Expr[] fields)
    {
        int n = model.StateCount;
        var rates = new Expr[n];
        for (int s = 0; s < n; s++)
        {
            var forced = model.Inputs.Select((u, k) => (Expr.Symbol(u.Name) - u.Nominal) * fields[((k + 1) * n) + s]);
            rates[s] = Expr.Sum([fields[s], .. forced]);
        }

        return rates;
    }
}
