using Chm.Core.Equations;
using Chm.Core.Numerics;
using Chm.Identification.Koopman;

namespace Chm.Control;

/// <summary>
/// V with a = L_f V and b = L_g V about a steady state, as one compiled function. Whatever moves with the setpoint is a
/// coefficient of that function, so a new target compiles nothing.
/// </summary>
internal sealed class LieDerivatives
{
    private readonly Dynamics model, frame;
    private readonly CompiledFunction derivatives, anchors;
    private readonly double[] coefficients;
    private readonly int costAt, fieldsAt;
    private readonly bool isOpaque;

    public LieDerivatives(Dynamics model, Dynamics frame, Lyapunov lyapunov, double scale, Basis? ownBasis)
    {
        (this.model, this.frame) = (model, frame);
        int n = frame.StateCount;
        string[] states = frame.States.Names(), inputs = frame.Inputs.Names();
        var basis = lyapunov.IsLifted ? ownBasis ?? lyapunov.Basis ?? throw InputException.At("clf", "the lifted norm needs a basis, and this model has none. Give one.") : null;

        // Code has no symbolic form, so its fields are computed first and passed in.
        Expr[] fields = Symbols("f", n * (frame.InputCount + 1));
        Expr[]? symbolic = model.RateExpressions();
        Expr[] rates = symbolic ?? [.. states.Select((_, s) => Expr.Sum([fields[s], .. model.Inputs.Select((u, k) => (Expr.Symbol(u.Name) - u.Nominal) * fields[((k + 1) * n) + s])]))];

        // A bilinear model predicts every lifted term for itself; any other moves them through the chain rule.
        bool inLiftedSpace = basis is not null && model is BilinearModel;
        rates = inLiftedSpace ? ((BilinearModel)model).LiftedRateExpressions() : rates;
        Expr[] coordinates = basis?.Expressions ?? [.. states.Select(Expr.Symbol)];
        Expr[] origin = Symbols("o", coordinates.Length), drift = Symbols("d", rates.Length), cost = Symbols("p", n * n), e = [.. coordinates.Zip(origin, (w, o) => w - o)];
        Expr[] half = basis is not null ? e : [.. states.Select((_, i) => Expr.Sum([.. e.Select((error, j) => cost[(i * n) + j] * error)]))];
        var value = lyapunov.Expression is { } text ? Shifted(text, e) : Expr.Sum([.. e.Zip(half, (a, b) => a * b)]);
        Expr[] gradient = inLiftedSpace || (basis is null && lyapunov.Expression is null) ? [.. half.Select(h => 2 * h)] : [.. states.Select(value.Derivative)];
        var change = scale * Expr.Sum([.. gradient.Select((g, i) => g * (rates[i] - drift[i]))]);

        string[] names = [.. origin.Concat(drift).Concat(cost).Concat(fields).Select(symbol => symbol.Name)];
        (coefficients, costAt, fieldsAt, isOpaque) = (new double[names.Length], origin.Length + drift.Length, names.Length - fields.Length, symbolic is null);
        derivatives = new CompiledFunction(new Tape([scale * value, change, .. frame.Manipulated.Select(k => change.Derivative(inputs[k]))], states, inputs, names));
        anchors = new CompiledFunction(new Tape([.. coordinates, .. rates], states, inputs, names));
    }

    /// <summary>Centres V on a steady state. <paramref name="cost"/> is P in half-ranges.</summary>
    public void Retarget(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Matrix cost)
    {
        LoadFields(state);
        anchors.Evaluate(state, input, coefficients, coefficients);
        for (int i = 0; i < cost.Data.Length; i++)
        {
            coefficients[costAt + i] = cost.Data[i] / (frame.StateScale[i / cost.Rows] * frame.StateScale[i % cost.Rows]);
        }
    }

    /// <summary>Writes V, then a under the steady input, then b for each manipulated input in its own unit.</summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]
    public void Evaluate(ReadOnlySpan<double> state, ReadOnlySpan<double> steadyInput, Span<double> result)
    {
        LoadFields(state);
        derivatives.Evaluate(state, steadyInput, coefficients, result);
    }

    private static Expr[] Symbols(string prefix, int count) => [.. Enumerable.Range(0, count).Select(i => Expr.Symbol($"#{prefix}{i}"))];

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]
    private void LoadFields(ReadOnlySpan<double> state)
    {
        if (isOpaque)
        {
            model.Fields(state, model.Coefficients, coefficients.AsSpan(fieldsAt));
        }
    }

    // The user's V as a function of the errors e = x − x_s.
    private Expr Shifted(string text, Expr[] errors)
    {
        var given = new Scope(frame.States.Names()).Parse(text, "clf");
        foreach (bool ownUnits in (bool[])[true, false])
        {
            double[] around = [.. Halton.Points(200, errors.Length).Select(point => At([.. frame.StateScale.Select((half, i) => (Expr)(half * ((2 * point[i]) - 0.9999)))]).Value)];
            if (around.All(v => v >= 0) && Math.Abs(At([.. errors.Select(_ => (Expr)0)]).Value) < 1e-9 * around.Max())
            {
                return At(errors);
            }

            Expr At(Expr[] e) => given.Substitute(frame.States.Index().ToDictionary(x => x.Item.Name, x => ownUnits ? e[x.Index] + x.Item.Nominal : e[x.Index] / x.Item.HalfRange));
        }

        throw InputException.At("clf", $"{Text.Quote(text)} is no Lyapunov function: it must be zero at the nominal point and positive around it. Correct it, or use riccati or lifted-norm.");
    }
}
