namespace Chm.Core.Numerics;

/// <summary>
/// The exact discretisation of ẋ = Ax + v with v held for a step h: x⁺ = e^{Ah}·x + Φ·v, where Φ = ∫₀ʰ e^{As} ds.
/// </summary>
/// <remarks>
/// By scaling and squaring: the step is halved until a Taylor series converges fast, and then doubled back.
/// </remarks>
internal sealed class ZeroOrderHold(int size)
{
    // With ‖Ah‖ at most ½, the series reaches its tolerance within this degree.
    private const double LargestSeriesNorm = 0.5;
    private const double SeriesTolerance = 1e-14;
    private const int HighestDegree = 14;

    private readonly Matrix identity = Matrix.Identity(size);
    private readonly Matrix work = new(size, size);

    /// <summary>Φ.</summary>
    public Matrix Integral { get; } = new(size, size);

    /// <summary>Computes <see cref="Integral"/>, and e^{Ah} into <paramref name="transition"/>.</summary>
    public void Compute(Matrix a, double step, Matrix transition)
    {
        double norm = SmallMatrices.Norm(a) * step;
        int halvings = HalvingsNeeded(norm);
        double h = Math.ScaleB(step, -halvings);

        // e^{Ah} = I + Ah·S and Φ = h·S, for one series S.
        var series = SumSeries(a, h, DegreeNeeded(Math.ScaleB(norm, -halvings)));
        SmallMatrices.MultiplyPlusIdentity(h, a, series, transition);
        VectorMath.Scale(h, series.Data, Integral.Data);

        for (int i = 0; i < halvings; i++)
        {
            DoubleStep(transition);
        }
    }

    // The norm is below 2^(e + 1) for its binary exponent e, so e + 2 halvings bring it below ½.
    private static int HalvingsNeeded(double norm) =>
        norm > LargestSeriesNorm && double.IsFinite(norm) ? Math.ILogB(norm) + 2 : 0;

    // The term of degree k is at most ‖Ah‖ᵏ/(k + 1)!.
    private static int DegreeNeeded(double norm)
    {
        int degree = 1;
        double firstOmitted = norm * norm / 6;
        while (firstOmitted > SeriesTolerance && degree < HighestDegree)
        {
            degree++;
            firstOmitted *= norm / (degree + 2);
        }

        return degree;
    }

    /// <summary>S = I + Ah/2·(I + Ah/3·(…)), built from the inside out in two buffers by turns.</summary>
    private Matrix SumSeries(Matrix a, double h, int degree)
    {
        var inner = identity;
        for (int k = degree + 1; k >= 2; k--)
        {
            var outer = inner == work ? Integral : work;
            SmallMatrices.MultiplyPlusIdentity(h / k, a, inner, outer);
            inner = outer;
        }

        return inner;
    }

    /// <summary>Φ(2h) = Φ(h) + e^{Ah}·Φ(h), and e^{2Ah} = e^{Ah}·e^{Ah}.</summary>
    private void DoubleStep(Matrix transition)
    {
        SmallMatrices.Multiply(transition, Integral, work);
        VectorMath.Add(Integral.Data, work.Data, Integral.Data);
        SmallMatrices.Multiply(transition, transition, work);
        work.Data.CopyTo(transition.Data, 0);
    }
}
