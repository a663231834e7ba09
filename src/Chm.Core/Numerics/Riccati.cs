using M = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace Chm.Core.Numerics;

/// <summary>
/// The stabilising solutions of the algebraic Riccati equations, by structure-preserving doubling. Each is corrected
/// for its own residual, and is null if that stays large or the closed loop is not stable.
/// </summary>
/// <remarks>
/// What an estimate P lacks solves an equation of the same form, with P's closed loop for A and P's residual for Q.
/// From P = 0 that is the equation itself, so one loop both solves and refines. Throughout, G = BR⁻¹Bᵀ.
/// </remarks>
internal static class Riccati
{
    private const int MostCorrections = 5;

    // Relative residuals: one that cannot be bettered, and the most that an answer may have.
    private const double ResidualAtRounding = 1e-15;
    private const double AcceptableResidual = 1e-6;

    // Each doubling squares the closed loop, so this many outlast the slowest decay that a double can express.
    private const int MostDoublings = 70;
    private const double NegligibleChange = 1e-16;

    // The shift of the Cayley transform stays this far above every eigenvalue of A, so that A − γI is well conditioned.
    private const double ShiftMargin = 1.5;

    private interface IEquation
    {
        /// <summary>What P lacks, or null if that cannot be found.</summary>
        M? Correction(M p);

        double RelativeResidual(M p);

        bool IsStabilizedBy(M p);
    }

    /// <summary>AᵀP + PA − PBR⁻¹BᵀP + Q = 0.</summary>
    public static Matrix? Continuous(Matrix a, Matrix b, Matrix q, Matrix r) =>
        Solve(new ContinuousEquation(a.ToMathNet(), b.ToMathNet(), q.ToMathNet(), r.ToMathNet()), a.Rows);

    /// <summary>P = AᵀPA − AᵀPB(R + BᵀPB)⁻¹BᵀPA + Q.</summary>
    public static Matrix? Discrete(Matrix a, Matrix b, Matrix q, Matrix r) =>
        Solve(new DiscreteEquation(a.ToMathNet(), Authority(b.ToMathNet(), r.ToMathNet()), q.ToMathNet()), a.Rows);

    /// <summary>G.</summary>
    private static M Authority(M b, M r) => b * r.Solve(b.Transpose());

    private static Matrix? Solve(IEquation equation, int n)
    {
        M p = M.Build.Dense(n, n);
        double residual = double.PositiveInfinity;
        for (int pass = 0; pass < MostCorrections && residual > ResidualAtRounding; pass++)
        {
            M? correction = equation.Correction(p);
            if (correction is null)
            {
                break;
            }

            M corrected = p + ((correction + correction.Transpose()) / 2);
            double correctedResidual = equation.RelativeResidual(corrected);
            if (!(correctedResidual < residual))
            {
                break;
            }

            p = corrected;
            residual = correctedResidual;
        }

        bool solved = residual < AcceptableResidual && equation.IsStabilizedBy(p);
        return solved ? new Matrix(n, n, p.ToRowMajorArray()) : null;
    }

    /// <summary>
    /// Solves AᵀX + XA − XGX + H = 0. The Cayley transform maps the left half-plane into the unit disc, and so the
    /// continuous equation to a discrete one with the same solution.
    /// </summary>
    private static M? SolveByCayley(M a, M g, M h)
    {
        double shift = (ShiftMargin * a.InfinityNorm()) + Math.Sqrt((g * h).InfinityNorm());
        M identity = M.Build.DenseIdentity(a.RowCount);
        M shifted = a - (shift * identity);
        M inverse = shifted.Inverse();
        M w = (shifted.Transpose() + (h * inverse * g)).Inverse();
        return SolveByDoubling(
            a: identity + (2 * shift * w.Transpose()),
            g: 2 * shift * inverse * g * w,
            h: 2 * shift * w * h * inverse);
    }

    /// <summary>
    /// Solves X = AᵀX(I + GX)⁻¹A + H. With W = I + GH, each pass takes A ← AW⁻¹A, G ← G + AW⁻¹GAᵀ and
    /// H ← H + AᵀHW⁻¹A. That doubles the horizon of which H is the cost, so H tends to X.
    /// </summary>
    private static M? SolveByDoubling(M a, M g, M h)
    {
        M identity = M.Build.DenseIdentity(a.RowCount);
        for (int pass = 0; pass < MostDoublings; pass++)
        {
            var w = (identity + (g * h)).LU();
            M closedLoop = w.Solve(a);
            M change = a.TransposeThisAndMultiply(h * closedLoop);
            h += change;
            g += (a * w.Solve(g)).TransposeAndMultiply(a);
            a *= closedLoop;

            if (!double.IsFinite(h.L1Norm()) || !VectorMath.AllFinite(h.ToColumnMajorArray()))
            {
                return null;
            }

            if (change.L1Norm() <= NegligibleChange * h.L1Norm())
            {
                return h;
            }
        }

        return null;
    }

    /// <summary>AᵀP + PA − PBK + Q = 0, with the gain K = R⁻¹BᵀP and the closed loop A − BK.</summary>
    private sealed class ContinuousEquation(M a, M b, M q, M r) : IEquation
    {
        private readonly M g = Authority(b, r);

        public M? Correction(M p) => SolveByCayley(ClosedLoop(p), g, Residual(p));

        public double RelativeResidual(M p) =>
            Residual(p).FrobeniusNorm() / (q.FrobeniusNorm() + (p.FrobeniusNorm() * a.FrobeniusNorm()));

        public bool IsStabilizedBy(M p) => ClosedLoop(p).Evd().EigenValues.All(pole => pole.Real < 0);

        // PB is often far smaller than P times B, so it is formed first.
        private M Gain(M p) => r.Solve(b.TransposeThisAndMultiply(p));

        private M ClosedLoop(M p) => a - (b * Gain(p));

        private M Residual(M p) => a.TransposeThisAndMultiply(p) + (p * a) - (p * b * Gain(p)) + q;
    }

    /// <summary>P = AᵀP(I + GP)⁻¹A + Q, with the closed loop (I + GP)⁻¹A.</summary>
    private sealed class DiscreteEquation(M a, M g, M q) : IEquation
    {
        private readonly M identity = M.Build.DenseIdentity(a.RowCount);

        public M? Correction(M p) => SolveByDoubling(ClosedLoop(p), ClosedLoopAuthority(p), Residual(p));

        public double RelativeResidual(M p) => Residual(p).FrobeniusNorm() / p.FrobeniusNorm();

        public bool IsStabilizedBy(M p) => ClosedLoop(p).Evd().EigenValues.All(pole => pole.Magnitude < 1);

        private M ClosedLoop(M p) => (identity + (g * p)).Solve(a);

        private M ClosedLoopAuthority(M p) => (identity + (g * p)).Solve(g);

        private M Residual(M p) => a.TransposeThisAndMultiply(p * ClosedLoop(p)) + q - p;
    }
}
