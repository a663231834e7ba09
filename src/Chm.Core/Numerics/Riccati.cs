using M = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace Chm.Core.Numerics;

/// <summary>
/// The stabilising solutions of the algebraic Riccati equations, by structure-preserving doubling. Each is corrected
/// for its own residual, and is null if that stays large or the closed loop is not stable.
/// </summary>
internal static class Riccati
{
    /// <summary>AᵀP + PA − PBR⁻¹BᵀP + Q = 0.</summary>
    public static Matrix? Continuous(Matrix a, Matrix b, Matrix q, Matrix r)
    {
        M f = a.ToMathNet(), g = Authority(b, r), h = q.ToMathNet(), inputs = b.ToMathNet();
        return Refine(
            p => Cayley(Closed(p), g, Residual(p)),
            p => Residual(p).FrobeniusNorm() / (h.FrobeniusNorm() + (p.FrobeniusNorm() * f.FrobeniusNorm())),
            p => Closed(p).Evd().EigenValues.All(s => s.Real < 0),
            a.Rows);

        // PB is often far smaller than P times B, so it is formed first.
        M Gain(M p) => r.ToMathNet().Solve(inputs.TransposeThisAndMultiply(p));

        M Closed(M p) => f - (inputs * Gain(p));

        M Residual(M p) => f.TransposeThisAndMultiply(p) + (p * f) - (p * inputs * Gain(p)) + h;
    }

    /// <summary>P = AᵀPA − AᵀPB(R + BᵀPB)⁻¹BᵀPA + Q.</summary>
    public static Matrix? Discrete(Matrix a, Matrix b, Matrix q, Matrix r)
    {
        M f = a.ToMathNet(), g = Authority(b, r), h = q.ToMathNet(), identity = M.Build.DenseIdentity(a.Rows);
        return Refine(
            p => Doubling(Closed(p, f), Closed(p, g), Residual(p)),
            p => Residual(p).FrobeniusNorm() / p.FrobeniusNorm(),
            p => Closed(p, f).Evd().EigenValues.All(s => s.Magnitude < 1),
            a.Rows);

        M Closed(M p, M x) => (identity + (g * p)).Solve(x);

        M Residual(M p) => f.TransposeThisAndMultiply(p * Closed(p, f)) + h - p;
    }

    private static M Authority(Matrix b, Matrix r) => b.ToMathNet() * r.ToMathNet().Solve(b.ToMathNet().Transpose());

    private static Matrix? Refine(Func<M, M?> correction, Func<M, double> residual, Func<M, bool> stabilises, int n)
    {
        M p = M.Build.Dense(n, n);
        double error = double.PositiveInfinity;
        for (int pass = 0; pass < 5 && error > 1e-15 && correction(p) is { } change; pass++)
        {
            M next = p + ((change + change.Transpose()) / 2);
            double nextError = residual(next);
            if (!(nextError < error))
            {
                break;
            }

            (p, error) = (next, nextError);
        }

        return error < 1e-6 && stabilises(p) ? new Matrix(n, n, p.ToRowMajorArray()) : null;
    }

    // The Cayley transform maps the left half-plane into the unit disc, and so the continuous equation to a discrete one.
    private static M? Cayley(M a, M g, M h)
    {
        double shift = (1.5 * a.InfinityNorm()) + Math.Sqrt((g * h).InfinityNorm());
        M identity = M.Build.DenseIdentity(a.RowCount), shifted = a - (shift * identity), inverse = shifted.Inverse();
        M w = (shifted.Transpose() + (h * inverse * g)).Inverse();
        return Doubling(identity + (2 * shift * w.Transpose()), 2 * shift * inverse * g * w, 2 * shift * w * h * inverse);
    }

    private static M? Doubling(M a, M g, M h)
    {
        M identity = M.Build.DenseIdentity(a.RowCount);
        for (int i = 0; i < 70; i++)
        {
            var w = (identity + (g * h)).LU();
            M wa = w.Solve(a), change = a.TransposeThisAndMultiply(h * wa);
            (a, g, h) = (a * wa, g + (a * w.Solve(g)).TransposeAndMultiply(a), h + change);
            if (!double.IsFinite(h.L1Norm()) || !VectorMath.AllFinite(h.ToColumnMajorArray()))
            {
                return null;
            }

            if (change.L1Norm() <= 1e-16 * h.L1Norm())
            {
                return h;
            }
        }

        return null;
    }
}
