using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>
/// A Gram matrix as G ≈ FᵀF by pivoted Cholesky, which never forms G. What is left over is positive semidefinite, so
/// its trace bounds its norm, and the fitted values are within trace/λ of the exact ones, relative to the physics'
/// misfit.
/// </summary>
internal sealed class KernelFactor
{
    // F has a row for each pivot. These bound the time and the memory that it takes.
    private const int MostPivots = 1500, MostEntries = 40_000_000;

    // However many points there are, fewer pivots than this would hardly make a residual.
    private const int PivotsAlwaysAllowed = 50;

    // An allowance, in numbers per point, for what the fit holds beside F.
    private const int WorkingNumbers = 100;

    // Up to this many points it is cheap to factor G down to rounding.
    private const int MostExactPoints = 500;

    // With more, the factorisation stops once trace/λ is this small.
    private const double EnoughAccuracy = 1e-4;

    // G's diagonal is 1, so a pivot below this is rounding.
    private const double SmallestPivot = 1e-14;

    // Eigenvalues this small beside λ change no standard error, and would only swell the model's file.
    private const double NegligibleEigenvalue = 1e-6;

    /// <summary>The lower triangle L with LLᵀ = G on the pivots.</summary>
    private readonly Matrix triangle;

    /// <summary>The trace of G − FᵀF.</summary>
    private readonly double leftoverTrace;

    /// <param name="kernel">The kernel.</param>
    /// <param name="points">The data, one row per input.</param>
    /// <param name="smallestLambda">The least penalty that will be used, which sets the accuracy needed.</param>
    public KernelFactor(Kernel kernel, Matrix points, double smallestLambda)
    {
        Kernel = kernel;
        int count = points.Columns;
        double enoughTrace = count <= MostExactPoints ? 0 : EnoughAccuracy * smallestLambda;
        var factor = AllocateFactor(count);
        var pivots = new List<int>();
        leftoverTrace = Factorise(points, enoughTrace, factor, pivots);

        Centres = Matrix.Build(points.Rows, pivots.Count, (input, k) => points[input, pivots[k]]);
        triangle = Matrix.Build(pivots.Count, pivots.Count, (i, k) => k <= i ? factor[k, pivots[i]] : 0);
        Ridge = new Ridge(new Matrix(pivots.Count, count, factor.Data));
    }

    public Kernel Kernel { get; }

    /// <summary>The pivots' points, one row per input.</summary>
    public Matrix Centres { get; }

    public Ridge Ridge { get; }

    /// <summary>How far the fitted values may be from the full kernel's, relative to the physics' misfit.</summary>
    public double ApproximationBound(double lambda) => leftoverTrace / lambda;

    /// <summary>Rewrites a combination of the ridge's features as one of the kernel functions at the centres.</summary>
    public double[] OnCentres(ReadOnlySpan<double> coefficients) =>
        BackSubstitute(Ridge.Rotation.Combine(coefficients));

    /// <summary>
    /// T with ‖T·κ(centres, x)‖² = κᵀ(G + λ)⁻¹κ: the share of the prior variance at x that the data removes.
    /// </summary>
    public Matrix Certainty(double lambda)
    {
        double negligible = NegligibleEigenvalue * lambda * Math.Min(lambda, 1);
        var rows = new List<double[]>();
        foreach (int k in Ridge.Spectrum.IndicesWhere(eigenvalue => eigenvalue > negligible))
        {
            double[] row = BackSubstitute(Ridge.Rotation[k].ToArray());
            VectorMath.Scale(Math.Sqrt(Ridge.Spectrum[k] / (Ridge.Spectrum[k] + lambda)), row, row);
            rows.Add(row);
        }

        return Matrix.FromRows(rows, Centres.Columns);
    }

    /// <summary>Room for F, with a row for each pivot that is allowed.</summary>
    private static Matrix AllocateFactor(int pointCount)
    {
        int affordable = Math.Max(MostEntries / pointCount, PivotsAlwaysAllowed);
        int rows = Math.Min(Math.Min(pointCount, MostPivots), affordable);
        double numbers = (double)pointCount * (rows + WorkingNumbers);
        SizeLimits.RequireMemory(sizeof(double) * numbers, "The kernel fit", "Use fewer rows.");
        return new Matrix(rows, pointCount, GC.AllocateUninitializedArray<double>(checked(rows * pointCount)));
    }

    /// <summary>Fills in F and its pivots, the worst approximated point first. Returns the trace of G − FᵀF.</summary>
    private double Factorise(Matrix points, double enoughTrace, Matrix factor, List<int> pivots)
    {
        double[] leftoverDiagonal = [.. Enumerable.Repeat(1.0, points.Columns)];
        double[] negatedRow = new double[points.Columns];
        double trace = points.Columns;
        while (pivots.Count < factor.Rows && trace > enoughTrace)
        {
            double largest = leftoverDiagonal.Max();
            if (!(largest > SmallestPivot))
            {
                break;
            }

            // F's next row is the pivot's row of G − FᵀF, over the root of its diagonal entry.
            int pivot = Array.IndexOf(leftoverDiagonal, largest);
            var row = factor[pivots.Count];
            Kernel.Evaluate(points, [.. Enumerable.Range(0, points.Rows).Select(input => points[input, pivot])], row);
            for (int k = 0; k < pivots.Count; k++)
            {
                VectorMath.AddScaled(-factor[k, pivot], factor[k], row);
            }

            VectorMath.Scale(1 / Math.Sqrt(largest), row, row);

            // Its squares come off the diagonal. At the pivot both are known exactly, without the rounding.
            VectorMath.Scale(-1, row, negatedRow);
            VectorMath.AddProduct(negatedRow, row, leftoverDiagonal);
            row[pivot] = Math.Sqrt(largest);
            leftoverDiagonal[pivot] = 0;

            pivots.Add(pivot);
            trace = Math.Max(0, VectorMath.Total(leftoverDiagonal));
        }

        return trace;
    }

    /// <summary>Solves Lᵀx = v in place.</summary>
    private double[] BackSubstitute(double[] v)
    {
        for (int i = v.Length - 1; i >= 0; i--)
        {
            v[i] /= triangle[i, i];
            VectorMath.AddScaled(-v[i], triangle[i], v.AsSpan(0, i));
        }

        return v;
    }
}
