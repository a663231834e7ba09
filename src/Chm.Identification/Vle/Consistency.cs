using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>Van Ness's direct test of one isotherm or isobar.</summary>
/// <param name="Condition">The series.</param>
/// <param name="Rms">The RMS gap between the measured ln(γ₁/γ₂) and the slope of a curve fitted to the measured Gᴱ/RT alone.</param>
public sealed record Consistency(Condition Condition, double Rms)
{
    /// <summary>Van Ness's scale, in steps of 0.025: 1 is excellent, and 10 is unacceptable.</summary>
    public int Index => (int)Math.Clamp(Math.Ceiling(Rms / 0.025), 1, 10);

    /// <summary>The gap at each x.</summary>
    internal (double X, double Gap)[] Gaps { get; init; } = [];

    /// <summary>
    /// The curve is the Redlich–Kister expansion whose order predicts left-out points best. The heat of mixing, which adds to
    /// the gap along an isobar, is neglected. Null for a series of fewer than four usable points.
    /// </summary>
    internal static Consistency? Test(Series series, Component first, Component second)
    {
        var points = series.Rows.Select(row => (row.X, Excess: row.Excess(first, second))).Where(p => double.IsFinite(p.Excess.G + p.Excess.Slope)).ToArray();
        if (points.Length < 4)
        {
            return null;
        }

        double[] g = [.. points.Select(p => p.Excess.G)];
        var ridge = Enumerable.Range(1, Math.Min(5, points.Length - 2)).Select(order => new Ridge(Matrix.Build(order, g.Length, (k, i) => points[i].X * (1 - points[i].X) * Math.Pow((2 * points[i].X) - 1, k))))
            .MinBy(r => r.Remainder(g, 1e-12).Zip(r.RemainderDiagonal(1e-12), (error, share) => Math.Pow(error / share, 2)).Sum())!;
        double[] terms = ridge.Rotation.Combine(ridge.Coefficients(g, 1e-12));
        (double X, double Gap)[] gaps = [.. points.Select(p => (p.X, p.Excess.Slope - terms.Select((c, k) => c * Slope(p.X, k)).Sum()))];
        return new Consistency(series.Condition, VectorMath.Rms([.. gaps.Select(gap => gap.Gap)])) { Gaps = gaps };

        static double Slope(double x, int k) => (k == 0 ? 0 : 2 * k * x * (1 - x) * Math.Pow((2 * x) - 1, k - 1)) - Math.Pow((2 * x) - 1, k + 1);
    }
}
