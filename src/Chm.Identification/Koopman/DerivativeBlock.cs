using System.Runtime.CompilerServices;
using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Koopman;

/// <summary>
/// Rows with a measured ẋ. A member's error is Dψ·e with e = f − ẋ, so with DψᵀDψ = LLᵀ the large product is that of the
/// vectors Lᵀe, and runs over states and not over terms.
/// </summary>
internal sealed class DerivativeBlock : IRowBlock
{
    private readonly Regression regression;
    private readonly Basis basis;
    private readonly PointBlock points;
    private readonly int n, capacity;
    private readonly Matrix rates, metric, weighted;
    private readonly Matrix[] errors;
    private readonly Lazy<SlopeProducts[]> products;

    public DerivativeBlock(Regression regression, int capacity)
    {
        (this.regression, this.capacity, basis, n) = (regression, capacity, regression.Regressors.Basis, regression.Family.StateCount);
        points = new PointBlock(regression.Family, regression.Regressors, capacity);
        (rates, metric, weighted) = (new Matrix(n, capacity), new Matrix(n * n, capacity), new Matrix(regression.Members.Length, (n * capacity) + Dense.Padding));
        errors = [.. Enumerable.Range(0, n).Select(_ => new Matrix(Math.Max(1, regression.Members.Length), capacity + Dense.Padding))];
        products = new(() => [.. Enumerable.Range(0, n).Select(s => new SlopeProducts(regression, s, capacity))]);
    }

    public int Count => points.Count;

    public Matrix Regressors => points.Regressors;

    /// <summary>Takes every <paramref name="stride"/>-th row from <paramref name="first"/> on, as many as fit. The columns are x, u and ẋ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DerivativeBlock Load(Chunk chunk, int first = 0, int stride = 1)
    {
        int count = Math.Min(capacity, (chunk.Count - first + stride - 1) / stride), width = n + regression.Family.InputCount;
        for (int c = 0; c < width + n; c++)
        {
            var target = c < width ? points.Physics.Column(c) : rates[c - width];
            double[] source = chunk.Columns[c];
            for (int r = 0; r < count; r++)
            {
                target[r] = source[first + (r * stride)];
            }
        }

        points.Load(count);
        return this;
    }

    public void Errors(double[] coefficients, Span<double> errors, int stride)
    {
        StateErrors(coefficients, 0);
        for (int a = 0; a < basis.Count; a++)
        {
            errors.Slice(a * stride, Count).Clear();
        }

        for (int e = 0; e < basis.Slopes.Length; e++)
        {
            VectorMath.AddProduct(points.Slope(e), this.errors[basis.Slopes[e].State][0], errors.Slice(basis.Slopes[e].Term * stride, Count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Moments moments)
    {
        int count = Count;
        FactorMetric();
        for (int j = 0; j < regression.Members.Length; j++)
        {
            StateErrors(regression.Members[j], j);
            for (int s = 0; s < n; s++)
            {
                var row = weighted[j].Slice(s * count, count);
                VectorMath.Multiply(metric[(s * n) + s], errors[s][j], row);
                for (int r = s + 1; r < n; r++)
                {
                    VectorMath.AddProduct(metric[(r * n) + s], errors[r][j], row);
                }
            }
        }

        moments.Rows += count;
        Dense.AddProducts(weighted, weighted, n * count, moments.Errors);
        Dense.AddProducts(Regressors, Regressors, count, moments.Regressors);
        for (int s = 0; s < n; s++)
        {
            products.Value[s].AddTo(moments.Cross, errors[s], points);
        }
    }

    private void StateErrors(double[] coefficients, int row)
    {
        points.Physics.Evaluate(coefficients);
        for (int s = 0; s < n; s++)
        {
            VectorMath.Subtract(points.Physics.Output(s), rates[s], errors[s][row][..Count]);
        }
    }

    // The Cholesky factor of DψᵀDψ, for all rows at once. Every state is a term, so the matrix is positive definite.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorMetric()
    {
        int count = Count;
        Array.Clear(metric.Data);
        var slopes = basis.Slopes;
        for (int e = 0; e < slopes.Length; e++)
        {
            for (int f = e; f >= 0 && slopes[f].Term == slopes[e].Term; f--)
            {
                VectorMath.AddProduct(points.Slope(e), points.Slope(f), metric[(slopes[e].State * n) + slopes[f].State][..count]);
            }
        }

        var negated = weighted[0][..count];
        for (int s = 0; s < n; s++)
        {
            var pivot = metric[(s * n) + s][..count];
            foreach (ref double value in pivot)
            {
                value = Math.Sqrt(Math.Max(value, 1e-300));
            }

            for (int r = s + 1; r < n; r++)
            {
                var entry = metric[(r * n) + s][..count];
                VectorMath.Divide(entry, pivot, entry);
                VectorMath.Scale(-1, entry, negated);
                for (int c = s + 1; c <= r; c++)
                {
                    VectorMath.AddProduct(negated, metric[(c * n) + s], metric[(r * n) + c][..count]);
                }
            }
        }
    }
}
