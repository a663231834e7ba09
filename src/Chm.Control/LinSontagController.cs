using System.Runtime.CompilerServices;
using Chm.Core.Numerics;
using Chm.Identification.Koopman;

namespace Chm.Control;

/// <summary>The largest level set of V in which sampling found no state where V cannot decrease. It is evidence, not proof.</summary>
/// <param name="Level">The value of V on its boundary.</param>
/// <param name="IsLimitedByRegion">Whether it stops at the edge of the states' ranges, beyond which nothing was sampled.</param>
/// <param name="Samples">The number of states sampled.</param>
public sealed record LevelSet(double Level, bool IsLimitedByRegion, int Samples);

/// <summary>
/// Lin and Sontag's bounded law v = −(a + √(a² + ‖b‖⁴)) / (‖b‖²·(1 + √(1 + ‖b‖²)))·b, with a = L_f V and b = L_g V.
/// Each input is measured from its steady value, over the distance to the bound that it moves towards. Where a ≥ ‖b‖
/// no admissible input makes V decrease, and the law saturates.
/// </summary>
public sealed class LinSontagController : ModelBasedController
{
    private readonly SontagFormula formula;
    private readonly bool needsRiccati;
    private readonly double[] values;

    /// <summary>Builds the controller.</summary>
    /// <param name="model">A fitted model, or the plant itself. It must be affine in its inputs.</param>
    /// <param name="options">The choices.</param>
    public LinSontagController(Dynamics model, LinSontagOptions? options = null)
        : base(model, options ??= new LinSontagOptions())
    {
        model.RequireInputAffine();
        if (!(options.Scale > 0))
        {
            throw InputException.At("scale", "the scale of V must be above zero.");
        }

        var basis = (model as HybridModel)?.Basis ?? (model as BilinearModel)?.Regressors.Basis;
        (formula, needsRiccati) = (new SontagFormula(Predictor, Frame, options.Lyapunov, options.Scale, basis), options.Lyapunov == Lyapunov.Riccati);
        values = new double[3 + Frame.Manipulated.Length];
    }

    internal override SymbolicLaw? Symbolic => formula.Law;

    /// <summary>Samples the states' ranges for the condition a &lt; ‖b‖, about the setpoint of the last step, or else the nominal point.</summary>
    /// <param name="samples">The number of states to sample.</param>
    public LevelSet FindLevelSet(int samples = 20_000)
    {
        EnsureAimed();
        int n = Frame.StateCount;
        double edge = double.PositiveInfinity, failure = double.PositiveInfinity;
        double[] x = new double[n];
        foreach (var (i, point) in Halton.Points(samples, n + 1).Index())
        {
            // A third of the samples lie on the region's faces, a third fill it, and a third crowd towards the target.
            double shrink = i % 3 == 2 ? Math.Pow(1e-3, point[n]) : 1;
            int face = i % 3 == 0 ? (int)(point[n] * 2 * n) : -2;
            for (int s = 0; s < n; s++)
            {
                x[s] = double.Lerp(Target.State[s], Frame.States[s].At(face >> 1 == s ? face & 1 : point[s]), shrink);
            }

            var (value, a, reach) = Condition(x);
            edge = face >= 0 && value < edge ? value : edge;
            failure = value > 0 && !(a < reach) && value < failure ? value : failure;
        }

        return new LevelSet(Math.Min(edge, failure), edge < failure, samples);
    }

    /// <summary>Where V first reaches a level, along rays from the target in the plane of the first two states.</summary>
    internal (double X, double Y)[] Outline(double level) => Frame.StateCount < 2 ? [] : [.. Statistics.Linear(0, 2 * Math.PI, 181).Select(angle =>
    {
        double inside = 0, outside = 0.01;
        for (; outside < 4 && Condition(Along(outside)).Value < level; outside *= 1.2)
        {
            inside = outside;
        }

        for (int i = 0; i < 12; i++)
        {
            double middle = (inside + outside) / 2;
            (inside, outside) = Condition(Along(middle)).Value < level ? (middle, outside) : (inside, middle);
        }

        return (Along(inside)[0], Along(inside)[1]);

        double[] Along(double radius) => [Target.State[0] + (radius * Math.Cos(angle) * Frame.StateScale[0]), Target.State[1] + (radius * Math.Sin(angle) * Frame.StateScale[1]), .. Target.State[2..]];
    })];

    /// <summary>V, a and ‖b‖ at a state.</summary>
    private (double Value, double Drift, double Reach) Condition(ReadOnlySpan<double> state)
    {
        formula.Evaluate(state, values);
        return (values[0], values[1], Math.Sqrt(values[2]));
    }

    private protected override Regulator? Design() => needsRiccati ? Regulator.Design(Linear, 0, StateWeights, InputWeights) : new(new Matrix(0, 0), new Matrix(0, 0));

    private protected override void Retarget(Regulator regulator) => formula.Retarget(Target.State, Target.Input, regulator.Cost);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private protected override ControlConditions Law(ReadOnlySpan<double> state, Span<double> input, ref double value)
    {
        double[] v = values;
        int[] manipulated = Frame.Manipulated;
        formula.Evaluate(state, v);
        value = v[0];
        for (int k = 0; k < manipulated.Length; k++)
        {
            input[manipulated[k]] = v[k + 3];
        }

        // At the target itself a and b are rounding noise, and their order means nothing.
        return v[1] >= 0 && v[1] * v[1] >= v[2] && v[0] > 1e-20 ? ControlConditions.LyapunovViolated | (v[2] > 0 ? ControlConditions.Saturated : 0) : ControlConditions.None;
    }
}
