using static Chm.Core.Numerics.SmallMatrices;

namespace Chm.Core.Numerics;

/// <summary>
/// The stabilising solutions of the algebraic Riccati equations, by structure-preserving doubling. Each is corrected
/// for its own residual, and fails if that stays large or the closed loop is not stable. A solve allocates nothing.
/// </summary>
/// <remarks>
/// What an estimate P lacks solves an equation of the same form, with P's closed loop for A and P's residual for Q.
/// From P = 0 that is the equation itself, so one loop both solves and refines. Throughout, G = BR⁻¹Bᵀ.
/// </remarks>
/// <param name="n">The number of states.</param>
/// <param name="m">The number of inputs.</param>
internal sealed class Riccati(int n, int m)
{
    private const int MostCorrections = 5;

    // Relative residuals: one that cannot be bettered, and the most that an answer may have.
    private const double ResidualAtRounding = 1e-15;
    private const double AcceptableResidual = 1e-6;

    private readonly Doubling doubling = new(n);
    private readonly Inverter inverter = new(m);
    private readonly Matrix trial = new(n, n), product = new(n, n);

    // BᵀP, the curvature in the input and its inverse, and that times Bᵀ.
    private readonly Matrix bp = new(m, n);
    private readonly Matrix curvature = new(m, m), inverseCurvature = new(m, m);
    private readonly Matrix lever = new(m, n);

    private enum Time
    {
        Continuous,
        Discrete,
    }

    /// <summary>P, as of the last solve that succeeded.</summary>
    public Matrix Cost { get; } = new(n, n);

    /// <summary>K, of the law u = −Kx.</summary>
    public Matrix Gain { get; } = new(m, n);

    /// <summary>AᵀP + PA − PBR⁻¹BᵀP + Q = 0, with K = R⁻¹BᵀP.</summary>
    public bool TryContinuous(Matrix a, Matrix b, Matrix q, Matrix r) => TrySolve(new(Time.Continuous, a, b, q, r));

    /// <summary>P = AᵀPA − AᵀPB·K + Q, with K = (R + BᵀPB)⁻¹BᵀPA.</summary>
    public bool TryDiscrete(Matrix a, Matrix b, Matrix q, Matrix r) => TrySolve(new(Time.Discrete, a, b, q, r));

    private static double Size(Matrix matrix) => Math.Sqrt(VectorMath.Dot(matrix.Data, matrix.Data));

    private bool TrySolve(Equation equation)
    {
        Array.Clear(Cost.Data);
        PoseCorrection(equation, Cost);
        double residual = double.PositiveInfinity;
        for (int pass = 0; pass < MostCorrections && residual > ResidualAtRounding; pass++)
        {
            if (!TryMakeDiscrete(equation) || !doubling.TrySolve())
            {
                break;
            }

            WriteTrial();
            double trialResidual = PoseCorrection(equation, trial);
            if (!(trialResidual < residual))
            {
                break;
            }

            trial.Data.CopyTo(Cost.Data, 0);
            residual = trialResidual;
        }

        PoseCorrection(equation, Cost);
        return residual < AcceptableResidual && IsStable(equation);
    }

    private bool TryMakeDiscrete(Equation equation) => equation.Time == Time.Discrete || doubling.TryCayley();

    // Without G, the Cayley transform is that of the closed loop alone.
    private bool IsStable(Equation equation)
    {
        Array.Clear(doubling.G.Data);
        return TryMakeDiscrete(equation) && doubling.Decays();
    }

    private void WriteTrial()
    {
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                trial[i, j] = Cost[i, j] + ((doubling.H[i, j] + doubling.H[j, i]) / 2);
            }
        }
    }

    /// <summary>Writes P's gain, and the equation for what P lacks. Returns P's relative residual.</summary>
    private double PoseCorrection(Equation equation, Matrix p)
    {
        WriteGain(equation, p);
        Multiply(equation.B, lever, doubling.G);
        Multiply(equation.B, Gain, product);
        VectorMath.Subtract(equation.A.Data, product.Data, doubling.A.Data);

        // The residual is AᵀP + P·(A − BK) + Q, or AᵀP·(A − BK) − P + Q.
        var residual = doubling.H;
        TransposeMultiply(equation.A, p, product);
        if (equation.Time == Time.Discrete)
        {
            Multiply(product, doubling.A, residual);
            VectorMath.Subtract(residual.Data, p.Data, residual.Data);
            VectorMath.Add(residual.Data, equation.Q.Data, residual.Data);
            return Size(residual) / Size(p);
        }

        WriteContinuousResidual(equation.Q, residual);
        return Size(residual) / (Size(equation.Q) + (Size(p) * Size(equation.A)));
    }

    // PB is often far smaller than P times B, so it is formed first.
    private void WriteContinuousResidual(Matrix q, Matrix residual)
    {
        TransposeMultiply(bp, Gain, residual);
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                residual[i, j] = product[i, j] + product[j, i] - residual[i, j] + q[i, j];
            }
        }
    }

    private void WriteGain(Equation equation, Matrix p)
    {
        TransposeMultiply(equation.B, p, bp);
        if (equation.Time == Time.Discrete)
        {
            Multiply(bp, equation.B, curvature);
            VectorMath.Add(curvature.Data, equation.R.Data, curvature.Data);
            inverter.Invert(curvature, inverseCurvature);
            Multiply(bp, equation.A, lever);
            Multiply(inverseCurvature, lever, Gain);
        }
        else
        {
            inverter.Invert(equation.R, inverseCurvature);
            Multiply(inverseCurvature, bp, Gain);
        }

        MultiplyTransposed(inverseCurvature, equation.B, lever);
    }

    private readonly record struct Equation(Time Time, Matrix A, Matrix B, Matrix Q, Matrix R);
}
