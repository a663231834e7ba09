using System.Numerics;
using Chm.Core.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Matrix = Chm.Core.Numerics.Matrix;

namespace Chm.Control;

/// <summary>Hautus rank tests of whether the measurements can reveal the states and the disturbances.</summary>
internal static class Detectability
{
    // With A scaled to a norm of 1, a singular value or a rate of decay below this counts as zero.
    private const double Tolerance = 1e-7;

    // Keeps the scaling finite when A is zero.
    private const double LeastNorm = 1e-300;

    // A state is named as part of a mode if its entry in the mode's unit vector is above this.
    private const double NotableShare = 0.1;

    /// <summary>
    /// Chooses one equation to carry a disturbance for each measured state, such that the enlarged system stays
    /// detectable.
    /// </summary>
    /// <param name="dynamics">A, of ẋ = Ax.</param>
    /// <param name="measured">The states that have a sensor.</param>
    /// <param name="names">Every state's name.</param>
    /// <exception cref="InputException">A mode that does not decay is invisible in the measurements.</exception>
    public static int[] PlaceDisturbances(Matrix dynamics, int[] measured, string[] names)
    {
        if (measured.Length == 0)
        {
            throw new InputException(
                "no state is measured, so the setup is undetectable. Remove 'measured: false' from at least one.");
        }

        var a = dynamics.ToMathNet() / Math.Max(SmallMatrices.Norm(dynamics), LeastNorm);
        RequireDetectable(a, measured, names);

        // The measured states' own equations are tried first.
        var placed = new List<int>();
        foreach (int s in measured.Union(Enumerable.Range(0, a.RowCount)))
        {
            if (placed.Count < measured.Length && AreVisible(a, measured, disturbed: [.. placed, s]))
            {
                placed.Add(s);
            }
        }

        return [.. placed];
    }

    private static void RequireDetectable(Matrix<double> a, int[] measured, string[] names)
    {
        int last = a.RowCount - 1;
        var lastingPoles = a.Evd().EigenValues.Where(pole => pole.Real > -Tolerance);
        foreach (var pole in lastingPoles)
        {
            var svd = Pencil(a, pole, measured, disturbed: []).Svd();
            if (svd.S[last].Magnitude < Tolerance)
            {
                var hidden = names.Where((_, s) => svd.VT[last, s].Magnitude > NotableShare);
                throw new InputException(
                    $"the setup is undetectable: a mode of {Text.List(hidden)} does not decay and does not show in " +
                    "any measured state. Measure one of them.");
            }
        }
    }

    // Constant disturbances are modes at λ = 0, so they show if the pencil has full column rank there.
    private static bool AreVisible(Matrix<double> a, int[] measured, int[] disturbed)
    {
        var pencil = Pencil(a, Complex.Zero, measured, disturbed);
        var singularValues = pencil.Svd(computeVectors: false).S;
        return singularValues[pencil.ColumnCount - 1].Magnitude > Tolerance;
    }

    // [A − λI, B_d; C, 0], where B_d picks the disturbed equations and C the measured states.
    private static Matrix<Complex> Pencil(Matrix<double> a, Complex pole, int[] measured, int[] disturbed)
    {
        int n = a.RowCount;
        var pencil = Matrix<Complex>.Build.Dense(n + measured.Length, n + disturbed.Length);
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < n; j++)
            {
                pencil[i, j] = a[i, j] - (i == j ? pole : 0);
            }
        }

        for (int j = 0; j < disturbed.Length; j++)
        {
            pencil[disturbed[j], n + j] = 1;
        }

        for (int i = 0; i < measured.Length; i++)
        {
            pencil[n + i, measured[i]] = 1;
        }

        return pencil;
    }
}
