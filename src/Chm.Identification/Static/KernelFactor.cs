using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>
/// A Gram matrix as G ≈ FᵀF by pivoted Cholesky, which never forms G. What is left over is positive semidefinite, so its
/// trace bounds its norm, and the fitted values are within trace/λ of the exact ones, relative to the physics' misfit.
/// </summary>
internal sealed class KernelFactor
{
    private const int MostPivots = 1500, MostEntries = 40_000_000;

    private readonly Matrix triangle;

    /// <param name="kernel">The kernel.</param>
    /// <param name="points">The data, one row per input.</param>
    /// <param name="smallestLambda">The least penalty that will be used, which sets the accuracy needed.</param>
    public KernelFactor(Kernel kernel, Matrix points, double smallestLambda)
    {
        int n = points.Columns, most = Math.Min(Math.Min(n, MostPivots), Math.Max(MostEntries / n, 50));
        SizeLimits.RequireMemory(8.0 * n * (most + 100), "The kernel fit", "Use fewer rows.");
        var factor = new Matrix(most, n, GC.AllocateUninitializedArray<double>(checked(most * n)));
        double[] remainder = [.. Enumerable.Repeat(1.0, n)], work = new double[n];
        double enough = n <= 500 ? 0 : 1e-4 * smallestLambda;
        var pivots = new List<int>();
        for (Remainder = n; pivots.Count < most && Remainder > enough && remainder.Max() is > 1e-14 and double largest; Remainder = Math.Max(0, VectorMath.Total(remainder)))
        {
            int pivot = Array.IndexOf(remainder, largest);
            var row = factor[pivots.Count];
            kernel.Evaluate(points, [.. Enumerable.Range(0, points.Rows).Select(d => points[d, pivot])], row);
            for (int k = 0; k < pivots.Count; k++)
            {
                VectorMath.AddScaled(-factor[k, pivot], factor[k], row);
            }

            VectorMath.Scale(1 / Math.Sqrt(largest), row, row);
            VectorMath.Scale(-1, row, work);
            VectorMath.AddProduct(work, row, remainder);
            (row[pivot], remainder[pivot]) = (Math.Sqrt(largest), 0);
            pivots.Add(pivot);
        }

        Kernel = kernel;
        Centres = Matrix.Build(points.Rows, pivots.Count, (d, k) => points[d, pivots[k]]);
        triangle = Matrix.Build(pivots.Count, pivots.Count, (i, k) => k <= i ? factor[k, pivots[i]] : 0);
        Ridge = new Ridge(new Matrix(pivots.Count, n, factor.Data));
    }

    public Kernel Kernel { get; }

    /// <summary>The pivots' points, one row per input.</summary>
    public Matrix Centres { get; }

    public Ridge Ridge { get; }

    /// <summary>The trace of G − FᵀF.</summary>
    public double Remainder { get; }

    /// <summary>Rewrites a combination of the ridge's features as one of the kernel functions at the centres.</summary>
    public double[] OnCentres(ReadOnlySpan<double> coefficients) => Unwind(Ridge.Rotation.Combine(coefficients));

    /// <summary>T with ‖T·κ(centres, x)‖² = κᵀ(G + λ)⁻¹κ: the share of the prior variance at x that the data removes.</summary>
    public Matrix Certainty(double lambda) => Matrix.FromRows(
        [.. Ridge.Spectrum.Index().Where(s => s.Item > 1e-6 * lambda * Math.Min(lambda, 1)).Select(s => Array.ConvertAll(Unwind(Ridge.Rotation[s.Index].ToArray()), t => t * Math.Sqrt(s.Item / (s.Item + lambda))))],
        Centres.Columns);

    private double[] Unwind(double[] v)
    {
        for (int i = v.Length - 1; i >= 0; i--)
        {
            v[i] /= triangle[i, i];
            VectorMath.AddScaled(-v[i], triangle[i], v.AsSpan(0, i));
        }

        return v;
    }
}
