using System.Runtime.CompilerServices;
using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Koopman.Sums;

/// <summary>
/// Rows with a measured ẋ. A member's error is Dψ·e with e = f − ẋ, so with DψᵀDψ = LLᵀ the large product is that of
/// the vectors Lᵀe, and runs over states and not over terms.
/// </summary>
internal sealed class DerivativeBlock : IRowBlock
{
    /// <summary>Keeps a pivot that rounding has taken to zero or below from becoming a division by zero.</summary>
    private const double LeastPivot = 1e-300;

    private readonly Regression regression;
    private readonly Basis basis;
    private readonly PointBlock points;
    private readonly int stateCount;

    /// <summary>The measured ẋ, one row per state.</summary>
    private readonly Matrix measuredRates;

    /// <summary>For each state, e with one row per member.</summary>
    private readonly Matrix[] stateErrors;

    /// <summary>L, with one row for each of its entries. <see cref="Factor"/> finds them.</summary>
    private readonly Matrix factor;

    /// <summary>Lᵀe, with one row per member that holds the states one after another.</summary>
    private readonly Matrix weightedErrors;

    /// <summary>One for each state. Blocks that are never summed do without.</summary>
    private readonly Lazy<SlopeProducts[]> slopeProducts;

    public DerivativeBlock(Regression regression, int capacity)
    {
        this.regression = regression;
        Capacity = capacity;
        basis = regression.Basis;
        stateCount = regression.Family.StateCount;
        points = new PointBlock(regression.Family, regression.Regressors, capacity);

        int members = regression.MemberCoefficients.Length;
        var states = Enumerable.Range(0, stateCount);
        measuredRates = new Matrix(stateCount, capacity);
        stateErrors = [.. states.Select(_ => new Matrix(Math.Max(1, members), capacity + Dense.Padding))];
        factor = new Matrix(stateCount * stateCount, capacity);
        weightedErrors = new Matrix(members, (stateCount * capacity) + Dense.Padding);
        slopeProducts = new(() => [.. states.Select(state => new SlopeProducts(regression, state, capacity))]);
    }

    /// <summary>The most rows that the block can hold.</summary>
    public int Capacity { get; }

    public int Count => points.Count;

    public Matrix Regressors => points.Regressors;

    /// <summary>Takes as many rows of a chunk as fit.</summary>
    /// <param name="chunk">Rows with the columns x, u and ẋ.</param>
    /// <param name="first">The first row to take.</param>
    /// <param name="stride">The distance from each row that is taken to the next.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(Chunk chunk, int first = 0, int stride = 1)
    {
        int available = (chunk.Count - first + stride - 1) / stride;
        int count = Math.Min(Capacity, available);
        int firstRate = stateCount + regression.Family.InputCount;
        for (int c = 0; c < firstRate + stateCount; c++)
        {
            var target = c < firstRate ? points.Physics.Column(c) : measuredRates[c - firstRate];
            double[] source = chunk.Columns[c];
            for (int r = 0; r < count; r++)
            {
                target[r] = source[first + (r * stride)];
            }
        }

        points.Load(count);
    }

    public void Errors(double[] coefficients, Span<double> errors, int stride)
    {
        ComputeStateErrors(coefficients, member: 0);
        for (int a = 0; a < basis.Count; a++)
        {
            errors.Slice(a * stride, Count).Clear();
        }

        for (int e = 0; e < basis.Slopes.Length; e++)
        {
            var (term, state) = basis.Slopes[e];
            VectorMath.AddProduct(points.Slope(e), stateErrors[state][0], errors.Slice(term * stride, Count));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Moments moments)
    {
        ComputeMetric();
        FactorMetric();
        for (int j = 0; j < regression.MemberCoefficients.Length; j++)
        {
            ComputeStateErrors(regression.MemberCoefficients[j], j);
            WeighErrors(j);
        }

        moments.Rows += Count;
        Dense.AddProducts(weightedErrors, weightedErrors, stateCount * Count, moments.Errors);
        Dense.AddProducts(Regressors, Regressors, Count, moments.Regressors);
        for (int s = 0; s < stateCount; s++)
        {
            slopeProducts.Value[s].AddTo(moments.Cross, stateErrors[s], points);
        }
    }

    /// <summary>The entry (i, j) of L on every row of the block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<double> Factor(int i, int j) => factor[(i * stateCount) + j][..Count];

    /// <summary>e = f − ẋ.</summary>
    private void ComputeStateErrors(double[] coefficients, int member)
    {
        points.Physics.Evaluate(coefficients);
        for (int s = 0; s < stateCount; s++)
        {
            VectorMath.Subtract(points.Physics.Output(s), measuredRates[s], stateErrors[s][member][..Count]);
        }
    }

    /// <summary>(Lᵀe)_s = Σ L_rs·e_r over r ≥ s.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WeighErrors(int member)
    {
        for (int s = 0; s < stateCount; s++)
        {
            var weighted = weightedErrors[member].Slice(s * Count, Count);
            VectorMath.Multiply(Factor(s, s), stateErrors[s][member], weighted);
            for (int r = s + 1; r < stateCount; r++)
            {
                VectorMath.AddProduct(Factor(r, s), stateErrors[r][member], weighted);
            }
        }
    }

    /// <summary>Writes the lower triangle of DψᵀDψ where L will be.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ComputeMetric()
    {
        Array.Clear(factor.Data);
        var slopes = basis.Slopes;
        for (int e = 0; e < slopes.Length; e++)
        {
            // The slopes of one term stand together, in the order of the states.
            for (int f = e; f >= 0 && slopes[f].Term == slopes[e].Term; f--)
            {
                VectorMath.AddProduct(points.Slope(e), points.Slope(f), Factor(slopes[e].State, slopes[f].State));
            }
        }
    }

    /// <summary>Cholesky in place, on all rows at once. Every state is a term, so DψᵀDψ is positive definite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FactorMetric()
    {
        // The weighted errors are not computed yet, so their memory is free to borrow.
        var negated = weightedErrors[0][..Count];
        for (int s = 0; s < stateCount; s++)
        {
            var pivot = Factor(s, s);
            foreach (ref double value in pivot)
            {
                value = Math.Sqrt(Math.Max(value, LeastPivot));
            }

            for (int r = s + 1; r < stateCount; r++)
            {
                var entry = Factor(r, s);
                VectorMath.Divide(entry, pivot, entry);
                VectorMath.Scale(-1, entry, negated);
                for (int c = s + 1; c <= r; c++)
                {
                    VectorMath.AddProduct(negated, Factor(c, s), Factor(r, c));
                }
            }
        }
    }
}
