using System.Numerics;
using Chm.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Chm.Control;

/// <summary>Hautus rank tests of whether the measurements can reveal the states and the disturbances.</summary>
internal static class Detectability
{
    private const double Tolerance = 1e-7;

    /// <summary>Chooses one equation to carry a disturbance for each measured state, such that the enlarged system stays detectable.</summary>
    /// <exception cref="InputException">A mode that does not decay is invisible in the measurements.</exception>
    public static int[] PlaceDisturbances(Core.Numerics.Matrix dynamics, int[] measured, string[] names)
    {
        if (measured.Length == 0)
        {
            throw new InputException("no state is measured, so the setup is undetectable. Remove 'measured: false' from at least one.");
        }

        int n = dynamics.Rows;
        var a = dynamics.ToMathNet() / Math.Max(SmallMatrices.Norm(dynamics), 1e-300);
        foreach (var pole in a.Evd().EigenValues.Where(pole => pole.Real > -Tolerance))
        {
            var svd = Pencil(pole, []).Svd();
            if (svd.S[n - 1].Magnitude < Tolerance)
            {
                var hidden = names.Where((_, i) => svd.VT[n - 1, i].Magnitude > 0.1);
                throw new InputException($"the setup is undetectable: a mode of {Text.List(hidden)} does not decay and does not show in any measured state. Measure one of them.");
            }
        }

        var placed = new List<int>();
        foreach (int s in measured.Union(Enumerable.Range(0, n)))
        {
            if (placed.Count < measured.Length && Pencil(0, [.. placed, s]).Svd(computeVectors: false).S[n + placed.Count].Magnitude > Tolerance)
            {
                placed.Add(s);
            }
        }

        return [.. placed];

        // [A − λI, B_d; C, 0].
        Matrix<Complex> Pencil(Complex pole, int[] disturbed) => Matrix<Complex>.Build.Dense(n + measured.Length, n + disturbed.Length, (i, j) =>
            i >= n ? (measured[i - n] == j ? 1 : 0) : j >= n ? (disturbed[j - n] == i ? 1 : 0) : a[i, j] - (i == j ? pole : 0));
    }
}
