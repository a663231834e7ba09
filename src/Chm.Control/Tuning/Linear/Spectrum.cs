using System.Numerics;
using Chm.Core.Numerics;
using Symmetricity = MathNet.Numerics.LinearAlgebra.Symmetricity;

namespace Chm.Control;

/// <summary>The poles of ẋ = A·x. Integrators are exactly zero, and a repeated lag is exactly real.</summary>
internal static class Spectrum
{
    // A singular value below this share of the matrix's size is rounding, or the error of a difference quotient.
    private const double NegligibleRate = 1e-10;

    // Rounding splits a lag that is repeated k times by the kth root of the precision.
    private const double NegligibleSwing = 1e-3;

    // A pair that decays or grows by less than this per radian is undamped.
    private const double NegligibleDamping = 1e-10;

    /// <summary>The eigenvalues, slowest first.</summary>
    /// <param name="a">The matrix.</param>
    /// <param name="size">The norm of the matrix that it was taken from, which sets its rounding error.</param>
    public static Complex[] Of(Matrix a, double size)
    {
        // Rounding moves a double integrator's eigenvalues by 1e-8, but not its singular values, so those tell.
        var rest = a.ToMathNet();
        int order = a.Rows;
        while (order > 0 && rest.Svd() is var svd && svd.S[order - 1] <= NegligibleRate * size)
        {
            order--;
            var others = svd.VT.SubMatrix(0, order, 0, order + 1);
            rest = others * rest * others.Transpose();
        }

        IEnumerable<Complex> moving = order == 0 ? [] : rest.Evd(Symmetricity.Asymmetric).EigenValues;
        return
        [
            .. Enumerable.Repeat(Complex.Zero, a.Rows - order),
            .. moving.Select(Cleaned).OrderBy(pole => pole.Magnitude).ThenByDescending(pole => pole.Imaginary),
        ];
    }

    /// <summary>The speed of the slowest pole that is no integrator; infinite if there is none.</summary>
    public static double Slowest(IEnumerable<Complex> poles) =>
        poles.Where(pole => pole != 0).Select(Complex.Abs).DefaultIfEmpty(double.PositiveInfinity).Min();

    private static Complex Cleaned(Complex pole) => new(
        Math.Abs(pole.Real) < NegligibleDamping * pole.Magnitude ? 0 : pole.Real,
        Math.Abs(pole.Imaginary) < NegligibleSwing * pole.Magnitude ? 0 : pole.Imaginary);
}
