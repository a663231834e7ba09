using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>The expansion g = x(1 − x)·Σ c_k·(2x − 1)^k.</summary>
internal sealed class RedlichKister(double[] coefficients)
{
    private const int MostTerms = 5;

    // The fit is plain least squares. This penalty only keeps it defined where points repeat.
    private const double Lambda = 1e-12;

    /// <summary>The expansion whose number of terms predicts left-out points best.</summary>
    public static RedlichKister Fit(double[] x, double[] g)
    {
        // One point is left out, and the rest must outnumber the terms.
        int mostTerms = Math.Min(MostTerms, x.Length - 2);
        var best = Enumerable.Range(1, mostTerms)
            .Select(terms => new Ridge(Matrix.Build(terms, x.Length, (k, i) => Term(k, x[i]))))
            .MinBy(ridge => LeaveOneOutSquares(ridge, g))!;
        return new RedlichKister(best.Rotation.Combine(best.Coefficients(g, Lambda)));
    }

    /// <summary>dg/dx.</summary>
    public double Slope(double x) => coefficients.Select((c, k) => c * TermSlope(k, x)).Sum();

    private static double Term(int k, double x) => x * (1 - x) * Math.Pow((2 * x) - 1, k);

    private static double TermSlope(int k, double x)
    {
        double u = (2 * x) - 1;
        double ofPower = k == 0 ? 0 : 2 * k * x * (1 - x) * Math.Pow(u, k - 1);
        return ofPower - Math.Pow(u, k + 1);
    }

    private static double LeaveOneOutSquares(Ridge ridge, double[] g)
    {
        double[] errors = ridge.Remainder(g, Lambda);
        double[] unfittedShares = ridge.RemainderDiagonal(Lambda);
        return errors.Zip(unfittedShares, (error, share) => Math.Pow(error / share, 2)).Sum();
    }
}
