using System.Numerics;
using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Residuals;

/// <summary>
/// The Matérn-3/2 kernel k = (1 + ρ)·exp(−ρ), with ρ = √3·‖v − c‖/length, about some centres c. With K = L·Lᵀ its
/// matrix on the centres, z = L⁻¹·k, so that ‖R‖ is the norm of the residual in the kernel's own space.
/// </summary>
internal sealed class KernelFeatures : Features
{
    // The length of the kernel, in RMS distances of the points from their mean.
    private const double LengthInRadii = 1.4;

    // A point is worth a centre while the centres so far leave this much of its kernel's unit variance unexplained.
    private const double LeastVariance = 1e-6;

    private readonly double decay;
    private readonly int padded;

    // A row for each variable, padded with zeros to whole vectors.
    private readonly Matrix coordinates;
    private readonly Matrix whitening;

    private KernelFeatures(Matrix centres, double length, GrowingCholesky factor)
    {
        Centres = centres;
        Length = length;
        decay = Math.Sqrt(3) / length;
        padded = (Count + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        coordinates = Matrix.Build(centres.Columns, padded, (variable, j) => j < Count ? centres[j, variable] : 0);

        // Row j of L⁻¹ is L⁻ᵀ·e_j.
        whitening = Matrix.Build(Count, Count, (i, j) => i == j ? 1 : 0);
        for (int j = 0; j < Count; j++)
        {
            factor.Backward(whitening[j]);
        }
    }

    public Matrix Centres { get; }

    public double Length { get; }

    public override int Count => Centres.Rows;

    /// <summary>The features about some centres, one to a row. Null if two of them coincide.</summary>
    public static KernelFeatures? About(Matrix centres, double length)
    {
        double decay = Math.Sqrt(3) / length;
        var kernel = Matrix.Build(centres.Rows, centres.Rows, (i, j) => Kernel(centres[i], centres[j], decay));
        var factor = new GrowingCholesky(centres.Rows);
        return factor.TryFactor(kernel) ? new KernelFeatures(centres, length, factor) : null;
    }

    /// <summary>Takes centres from the points by pivoted Cholesky: always the one least explained so far.</summary>
    public static KernelFeatures Along(Matrix points, int mostCentres)
    {
        double length = LengthInRadii * Radius(points);
        double decay = Math.Sqrt(3) / length;
        double[] unexplained = [.. Enumerable.Repeat(1.0, points.Rows)];
        var factor = new List<double[]>();
        var centres = new List<double[]>();
        while (centres.Count < mostCentres && unexplained.Max() > LeastVariance)
        {
            int pivot = Array.IndexOf(unexplained, unexplained.Max());
            double[] column = [.. unexplained.Select((_, i) => Kernel(points[i], points[pivot], decay))];
            factor.ForEach(earlier => VectorMath.AddScaled(-earlier[pivot], earlier, column));
            VectorMath.Scale(1 / Math.Sqrt(unexplained[pivot]), column, column);
            for (int i = 0; i < unexplained.Length; i++)
            {
                unexplained[i] -= column[i] * column[i];
            }

            factor.Add(column);
            centres.Add(points[pivot].ToArray());
        }

        return About(Matrix.FromRows(centres, points.Columns), length)!;
    }

    /// <summary>L⁻ᵀ·R, the weight of each centre's plain kernel.</summary>
    public override double[] Weights(ReadOnlySpan<double> coefficients) =>
        [.. whitening.Combine(coefficients), .. new double[padded - Count]];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Sum(ReadOnlySpan<double> point, double[] weights)
    {
        var sum = Vector<double>.Zero;
        for (int j = 0; j < padded; j += Vector<double>.Count)
        {
            var distance = Distances(point, j);
            sum += new Vector<double>(weights, j) * (Vector<double>.One + distance) * Vector.Exp(-distance);
        }

        return Vector.Sum(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Differentiate(
        ReadOnlySpan<double> point,
        double[] weights,
        Span<double> gradient,
        Span<double> values)
    {
        // ∂k/∂v = decay²·exp(−ρ)·(c − v)
        Span<double> plain = stackalloc double[padded];
        Span<double> pulls = stackalloc double[padded];
        for (int j = 0; j < padded; j += Vector<double>.Count)
        {
            var distance = Distances(point, j);
            var exponential = Vector.Exp(-distance);
            ((Vector<double>.One + distance) * exponential).CopyTo(plain[j..]);
            (decay * decay * exponential * new Vector<double>(weights, j)).CopyTo(pulls[j..]);
        }

        double pull = VectorMath.Total(pulls);
        for (int variable = 0; variable < point.Length; variable++)
        {
            gradient[variable] = VectorMath.Dot(pulls, coordinates[variable]) - (pull * point[variable]);
        }

        for (int j = 0; j < Count; j++)
        {
            values[j] = VectorMath.Dot(whitening[j][..(j + 1)], plain);
        }
    }

    private static double Kernel(ReadOnlySpan<double> a, ReadOnlySpan<double> b, double decay)
    {
        double square = 0;
        for (int i = 0; i < a.Length; i++)
        {
            square += (a[i] - b[i]) * (a[i] - b[i]);
        }

        double distance = decay * Math.Sqrt(square);
        return (1 + distance) * Math.Exp(-distance);
    }

    // The points are scaled to about ±1, so 1 serves where they all coincide.
    private static double Radius(Matrix points)
    {
        double square = points.Transpose().ToRows().Sum(MathNet.Numerics.Statistics.ArrayStatistics.PopulationVariance);
        return square > 0 ? Math.Sqrt(square) : 1;
    }

    /// <summary>ρ for one vector's worth of centres.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector<double> Distances(ReadOnlySpan<double> point, int first)
    {
        var square = Vector<double>.Zero;
        for (int variable = 0; variable < point.Length; variable++)
        {
            var centres = new Vector<double>(coordinates.Data, (variable * padded) + first);
            var gap = centres - new Vector<double>(point[variable]);
            square += gap * gap;
        }

        return decay * Vector.SquareRoot(square);
    }
}
