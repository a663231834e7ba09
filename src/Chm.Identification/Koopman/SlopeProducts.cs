using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>
/// One state's share of Σ E_j·Zᵀ, which is Σ e_j·(∂ψ_a/∂x)·Z_b. Between monomials many of these products are the same
/// monomial up to a factor, and each is summed only once.
/// </summary>
internal sealed class SlopeProducts
{
    private readonly (int Slope, int Regressor)[] distinct;
    private readonly (int Offset, int Product, double Factor)[] uses;
    private readonly Matrix values, sums;

    public SlopeProducts(Regression regression, int state, int capacity)
    {
        var (regressors, basis) = (regression.Regressors, regression.Regressors.Basis);
        var known = new Dictionary<string, (int Index, double Power)>();
        Span<char> monomial = stackalloc char[basis.States.Count + 1];
        var (products, entries) = (new List<(int, int)>(), new List<(int, int, double)>());
        foreach (int slope in basis.Slopes.IndicesWhere(entry => entry.State == state))
        {
            int term = basis.Slopes[slope].Term;
            for (int b = 0; b < regressors.Count; b++)
            {
                var (input, other) = regressors.Entries[b];
                int[]? left = basis.Exponents[term], right = other < 0 ? new int[basis.States.Count] : basis.Exponents[other];
                for (int s = 0; s < monomial.Length && left is not null && right is not null; s++)
                {
                    monomial[s] = (char)(s < left.Length ? left[s] + right[s] : input + 1);
                }

                string key = left is null || right is null ? $"term {slope} times {b}" : new string(monomial);
                double power = left?[state] ?? 1;
                if (known.TryAdd(key, (products.Count, power)))
                {
                    products.Add((slope, b));
                }

                entries.Add(((term * regressors.Count) + b, known[key].Index, power / known[key].Power));
            }
        }

        (distinct, uses) = ([.. products], [.. entries]);
        (values, sums) = (new Matrix(distinct.Length, capacity + Dense.Padding), new Matrix(regression.Members.Length, distinct.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Matrix cross, Matrix errors, PointBlock points)
    {
        for (int k = 0; k < distinct.Length; k++)
        {
            VectorMath.Multiply(points.Slope(distinct[k].Slope), points.Regressors[distinct[k].Regressor], values[k][..points.Count]);
        }

        Array.Clear(sums.Data);
        Dense.AddProducts(errors, values, points.Count, sums);
        int stride = cross.Data.Length / sums.Rows;
        for (int j = 0; j < sums.Rows; j++)
        {
            Span<double> target = cross.Data.AsSpan(j * stride, stride), source = sums[j];
            foreach (var (offset, product, factor) in uses)
            {
                target[offset] += factor * source[product];
            }
        }
    }
}
