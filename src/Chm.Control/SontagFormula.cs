using System.Runtime.CompilerServices;
using Chm.Core.Equations;
using Chm.Core.Numerics;
using Chm.Identification.Koopman;

namespace Chm.Control;

/// <summary>
/// V, a = L_f V, b = L_g V and Lin and Sontag's inputs about a steady state, as one compiled function.
/// Whatever moves with the setpoint is a coefficient of that function, so a new target compiles nothing.
/// </summary>
internal sealed class SontagFormula
{
    private readonly Dynamics model, frame;
    private readonly CompiledFunction formula, anchors;
    private readonly double[] coefficients;
    private readonly int costAt, steadyAt, fieldsAt;
    private readonly bool isOpaque;

    public SontagFormula(Dynamics model, Dynamics frame, Lyapunov lyapunov, double scale, Basis? ownBasis)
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

        Expr[] steady = Symbols("u", inputs.Length);
        string[] names = [.. origin.Concat(drift).Concat(cost).Concat(steady).Concat(fields).Select(symbol => symbol.Name)];
        (coefficients, costAt, fieldsAt, isOpaque) = (new double[names.Length], origin.Length + drift.Length, names.Length - fields.Length, symbolic is null);
        var atRest = inputs.Zip(steady).ToDictionary();
        var (a, square, moved) = Solve(change, atRest);
        (steadyAt, Law) = (fieldsAt - inputs.Length, isOpaque ? null : new SymbolicLaw(moved, names, coefficients));
        formula = new CompiledFunction(new Tape([scale * value, a, square, .. moved], states, names));
        anchors = new CompiledFunction(new Tape([.. coordinates, .. rates], states, inputs, names));
    }

    /// <summary>The inputs as expressions, unless the model is code.</summary>
    public SymbolicLaw? Law { get; }

    /// <summary>Centres V on a steady state. <paramref name="cost"/> is P in half-ranges.</summary>
    public void Retarget(ReadOnlySpan<double> state, ReadOnlySpan<double> input, Matrix cost)
    {
        LoadFields(state);
        anchors.Evaluate(state, input, coefficients, coefficients);
        input.CopyTo(coefficients.AsSpan(steadyAt));
        for (int i = 0; i < cost.Data.Length; i++)
        {
            coefficients[costAt + i] = cost.Data[i] / (frame.StateScale[i / cost.Rows] * frame.StateScale[i % cost.Rows]);
        }
    }

    /// <summary>Writes V, a under the steady input, ‖b‖² for inputs scaled to the unit ball, then the manipulated inputs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Evaluate(ReadOnlySpan<double> state, Span<double> result)
    {
        LoadFields(state);
        formula.Evaluate(state, coefficients, [], result);
    }

    private static Expr[] Symbols(string prefix, int count) => [.. Enumerable.Range(0, count).Select(i => Expr.Symbol($"#{prefix}{i}"))];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void LoadFields(ReadOnlySpan<double> state)
    {
        if (isOpaque)
        {
            model.Fields(state, model.Coefficients, coefficients.AsSpan(fieldsAt));
        }
    }

    // From V̇ as a function of the inputs. The formula has no branch, so that it can be compiled into a plant's equations.
    private (Expr Drift, Expr Square, Expr[] Inputs) Solve(Expr change, Dictionary<string, Expr> atRest)
    {
        const double Tiny = 1e-300;

        // An input moves against its slope, so its reach is the distance from its steady value to the bound on that side.
        var moves = frame.Manipulated.Select(k => frame.Inputs[k]).Select(u =>
        {
            Expr slope = change.Derivative(u.Name), steady = atRest[u.Name], down = steady - u.Low, up = u.High - steady;
            Expr steepness = Expr.Apply(Op.Abs, slope), rising = slope + steepness, falling = slope - steepness;
            return (Steady: steady, Scaled: (rising * (down / 2)) + (falling * (up / 2)), Direction: (rising * (down * down / 2)) + (falling * (up * up / 2)));
        }).ToList();
        Expr a = change.Substitute(atRest), size = Expr.Apply(Op.Abs, a), square = Expr.Sum([.. moves.Select(move => move.Scaled * move.Scaled)]);

        // With r = √(a² + ‖b‖⁴), a + r = (a + |a|) + ‖b‖⁴/(r + |a|), in which nothing cancels. The cap keeps ‖v‖ ≤ 1.
        Expr root = Expr.Apply(Op.Sqrt, (a * a) + (square * square)), soft = 1 + Expr.Apply(Op.Sqrt, 1 + square);
        Expr gain = Expr.Apply(Op.Min, ((a + size) / ((square + Tiny) * soft)) + (square / ((root + (size + Tiny)) * soft)), 1 / Expr.Apply(Op.Sqrt, square + Tiny));
        return (a, square, [.. moves.Select(move => move.Steady - (gain * move.Direction))]);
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
