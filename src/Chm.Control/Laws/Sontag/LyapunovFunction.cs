using Chm.Core.Equations;
using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>V as an expression of the states and of the target's coefficients.</summary>
/// <param name="Value">V.</param>
/// <param name="Gradient">Its slope along each quantity that the predictor gives a rate for.</param>
internal sealed record LyapunovFunction(Expr Value, Expr[] Gradient)
{
    // A user's V is tried at this many points of the region.
    private const int Probes = 200;

    // A little under 1, so that no probe falls on the nominal point itself.
    private const double ProbeOffset = 0.9999;

    // V counts as zero below this share of its largest value at the probes.
    private const double ZeroTolerance = 1e-9;

    /// <summary>How a user's expression names the states.</summary>
    private enum Reading
    {
        OwnUnits,
        HalfRangesFromNominal,
    }

    /// <summary>The chosen kind of function, centred on the target.</summary>
    public static LyapunovFunction Of(
        Lyapunov choice,
        LyapunovCoordinates coordinates,
        SontagCoefficients coefficients,
        Dynamics frame)
    {
        Expr[] errors = [.. coordinates.Values.Zip(coefficients.Origin.Symbols, (value, origin) => value - origin)];
        return choice.Kind switch
        {
            LyapunovKind.Riccati => Quadratic(errors, Product(coefficients.Cost.Symbols, errors)),
            LyapunovKind.LiftedNorm when coordinates.HasLiftedRates => Quadratic(errors, errors),
            LyapunovKind.LiftedNorm => Differentiated(Dot(errors, errors), frame),
            _ => Differentiated(FromText(choice.Expression, errors, frame), frame),
        };
    }

    /// <summary>V̇ = ∇V·(f − f_s).</summary>
    public Expr Rate(Expr[] rates, Expr[] steadyRates) =>
        Dot(Gradient, [.. rates.Zip(steadyRates, (rate, steady) => rate - steady)]);

    // V = eᵀPe and ∇V = 2·Pe, from e and Pe.
    private static LyapunovFunction Quadratic(Expr[] errors, Expr[] weighted) =>
        new(Dot(errors, weighted), [.. weighted.Select(entry => 2 * entry)]);

    private static LyapunovFunction Differentiated(Expr value, Dynamics frame) =>
        new(value, [.. frame.States.Names().Select(value.Derivative)]);

    private static Expr Dot(Expr[] left, Expr[] right) => Expr.Sum([.. left.Zip(right, (a, b) => a * b)]);

    // The matrix is square, and listed row by row.
    private static Expr[] Product(Expr[] matrix, Expr[] vector) =>
        [.. matrix.Chunk(vector.Length).Select(row => Dot(row, vector))];

    // The user's V as a function of the errors e = x − x_s.
    private static Expr FromText(string text, Expr[] errors, Dynamics frame)
    {
        var given = new Scope(frame.States.Names()).Parse(text, "clf");
        Reading[] readings = [Reading.OwnUnits, Reading.HalfRangesFromNominal];
        foreach (var reading in readings)
        {
            if (IsPositiveAroundZero(given, reading, frame))
            {
                return AtErrors(given, errors, reading, frame);
            }
        }

        throw InputException.At(
            "clf",
            $"{Text.Quote(text)} is no Lyapunov function: it must be zero at the nominal point and positive around " +
            "it. Correct it, or use riccati or lifted-norm.");
    }

    private static bool IsPositiveAroundZero(Expr given, Reading reading, Dynamics frame)
    {
        double[] around = [.. Halton.Points(Probes, frame.StateCount).Select(point => ValueAt(Probe(point, frame)))];
        double atZero = ValueAt(new double[frame.StateCount]);
        return around.All(value => value >= 0) && Math.Abs(atZero) < ZeroTolerance * around.Max();

        // An expression of constants folds to its value.
        double ValueAt(double[] errors) => AtErrors(given, [.. errors.Select(e => (Expr)e)], reading, frame).Value;
    }

    // From a point of the unit cube to errors of up to a half-range either way.
    private static double[] Probe(double[] point, Dynamics frame) =>
        [.. frame.StateScale.Select((halfRange, s) => halfRange * ((2 * point[s]) - ProbeOffset))];

    private static Expr AtErrors(Expr given, Expr[] errors, Reading reading, Dynamics frame)
    {
        var values = new Dictionary<string, Expr>();
        for (int s = 0; s < errors.Length; s++)
        {
            var state = frame.States[s];
            values[state.Name] = reading == Reading.OwnUnits ? errors[s] + state.Nominal : errors[s] / state.HalfRange;
        }

        return given.Substitute(values);
    }
}
