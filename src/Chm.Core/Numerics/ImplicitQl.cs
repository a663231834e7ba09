namespace Chm.Core.Numerics;

/// <summary>
/// Diagonalises a symmetric tridiagonal matrix, with diagonal d and off-diagonal e, by QL sweeps with implicit shifts.
/// Sweeps over the topmost unreduced block drive its first off-diagonal entry to zero, which frees one eigenvalue.
/// </summary>
internal static class ImplicitQl
{
    // An off-diagonal entry is zero if it is lost in the rounding of its neighbours, or of the matrix as a whole.
    private const double UnitRoundoff = 1.1e-16;
    private const double NegligibleShareOfNorm = 1e-17;

    // Two or three are usual.
    private const int MostSweepsPerValue = 60;

    /// <summary>Leaves the eigenvalues in d, and applies each rotation to the rows of the vectors too.</summary>
    public static void Diagonalize(double[] d, double[] e, Matrix vectors)
    {
        double norm = 0;
        for (int i = 0; i < d.Length; i++)
        {
            norm = double.MaxNumber(norm, Math.Abs(d[i]) + Math.Abs(e[i]));
        }

        int sweeps = 0;
        int top = 0;
        while (top < d.Length)
        {
            int bottom = BottomOfBlock(d, e, top, NegligibleShareOfNorm * norm);
            if (bottom == top)
            {
                top++;
                continue;
            }

            sweeps++;
            if (sweeps > MostSweepsPerValue * d.Length)
            {
                throw new ConvergenceException("The symmetric eigensolver did not converge.");
            }

            Sweep(d, e, top, bottom, vectors);
        }
    }

    /// <summary>The first row from <paramref name="top"/> on that is not coupled to the next.</summary>
    private static int BottomOfBlock(double[] d, double[] e, int top, double negligible)
    {
        for (int i = top; i < d.Length - 1; i++)
        {
            double rounding = UnitRoundoff * (Math.Abs(d[i]) + Math.Abs(d[i + 1]));
            bool coupled = Math.Abs(e[i]) > negligible + rounding;
            if (!coupled)
            {
                return i;
            }
        }

        return d.Length - 1;
    }

    /// <summary>
    /// One sweep. Its first rotation is that of the shifted matrix, and makes a bulge outside the three diagonals.
    /// Each later one folds the bulge into the entry beside it, and so chases it up and out of the block.
    /// </summary>
    private static void Sweep(double[] d, double[] e, int top, int bottom, Matrix vectors)
    {
        double beside = LastDiagonalLessShift(d, e, top, bottom);
        double sin = 1, cos = 1;

        // What the last rotation took from the diagonal entry above it, and has yet to be subtracted there.
        double transfer = 0;
        for (int i = bottom - 1; i >= top; i--)
        {
            double bulge = sin * e[i];
            double coupling = cos * e[i];
            double length = double.Hypot(bulge, beside);
            e[i + 1] = length;
            if (length == 0)
            {
                // Underflow has split the block here, and its parts are swept separately.
                d[i + 1] -= transfer;
                e[bottom] = 0;
                return;
            }

            sin = bulge / length;
            cos = beside / length;
            double lowerDiagonal = d[i + 1] - transfer;
            double mixed = ((d[i] - lowerDiagonal) * sin) + (2 * cos * coupling);
            transfer = sin * mixed;
            d[i + 1] = lowerDiagonal + transfer;
            beside = (cos * mixed) - coupling;
            VectorMath.Rotate(vectors[i], vectors[i + 1], cos, sin);
        }

        d[top] -= transfer;
        e[top] = beside;
        e[bottom] = 0;
    }

    /// <summary>d[bottom] less Wilkinson's shift: the eigenvalue of the top 2×2 block that is nearer d[top].</summary>
    private static double LastDiagonalLessShift(double[] d, double[] e, int top, int bottom)
    {
        double halfGap = (d[top + 1] - d[top]) / (2 * e[top]);
        double root = Math.CopySign(double.Hypot(halfGap, 1), halfGap);
        return d[bottom] - d[top] + (e[top] / (halfGap + root));
    }
}
