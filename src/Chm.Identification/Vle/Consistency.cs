using Chm.Core.Numerics;

namespace Chm.Identification.Vle;

/// <summary>Van Ness's direct test of one isotherm or isobar.</summary>
/// <param name="Condition">The series.</param>
/// <param name="Rms">
/// The RMS gap between the measured ln(γ₁/γ₂) and the slope of a curve fitted to the measured Gᴱ/RT alone.
/// </param>
public sealed record Consistency(Condition Condition, double Rms)
{
    private const int FewestPoints = 4;
    private const double IndexStep = 0.025;

    /// <summary>Van Ness's scale, in steps of 0.025: 1 is excellent, and 10 is unacceptable.</summary>
    public int Index => (int)Math.Clamp(Math.Ceiling(Rms / IndexStep), 1, 10);

    /// <summary>The gap at each x.</summary>
    internal SlopeGap[] Gaps { get; init; } = [];

    /// <summary>
    /// The heat of mixing, which adds to the gap along an isobar, is neglected. Null for a series with too few usable
    /// points.
    /// </summary>
    internal static Consistency? Test(Series series, Component first, Component second)
    {
        var usable = Array.FindAll(series.Rows, row => row.Excess(first, second).IsFinite);
        if (usable.Length < FewestPoints)
        {
            return null;
        }

        double[] x = Array.ConvertAll(usable, row => row.X);
        var measured = Array.ConvertAll(usable, row => row.Excess(first, second));
        var curve = RedlichKister.Fit(x, Array.ConvertAll(measured, excess => excess.G));
        double[] gaps = [.. measured.Select((excess, i) => excess.Slope - curve.Slope(x[i]))];
        return new Consistency(series.Condition, VectorMath.Rms(gaps))
        {
            Gaps = [.. gaps.Select((gap, i) => new SlopeGap(x[i], gap))],
        };
    }

    /// <summary>The measured ln(γ₁/γ₂) less the curve's slope, at one x.</summary>
    internal readonly record struct SlopeGap(double X, double Gap);
}
