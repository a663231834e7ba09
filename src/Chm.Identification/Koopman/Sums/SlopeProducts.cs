using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Identification.Koopman.Sums;

/// <summary>
/// One state's share of Σ E_j·Zᵀ, which is Σ e_j·(∂ψ_a/∂x)·Z_b. Between monomials many of these products are the same
/// monomial up to a factor, and each is summed only once.
/// </summary>
internal sealed class SlopeProducts
{
    private readonly Product[] products;
    private readonly Use[] uses;

    /// <summary>Each product at every point.</summary>
    private readonly Matrix values;

    /// <summary>Σ e_j·product: one row per member, one column per product.</summary>
    private readonly Matrix sums;

    public SlopeProducts(Regression regression, int state, int capacity)
    {
        var basis = regression.Basis;
        var regressors = regression.Regressors;
        var distinct = new List<Product>();
        var allUses = new List<Use>();
        var indexOfMonomial = new Dictionary<string, int>();
        foreach (int slope in basis.Slopes.IndicesWhere(entry => entry.State == state))
        {
            int term = basis.Slopes[slope].Term;
            double power = basis.Exponents[term]?[state] ?? 1;
            for (int b = 0; b < regressors.Count; b++)
            {
                string? monomial = MonomialKey(basis, term, regressors.Entries[b]);
                int index = distinct.Count;
                if (monomial is null || indexOfMonomial.TryAdd(monomial, index))
                {
                    distinct.Add(new Product(slope, b, power));
                }
                else
                {
                    index = indexOfMonomial[monomial];
                }

                allUses.Add(new Use((term * regressors.Count) + b, index, power / distinct[index].Power));
            }
        }

        products = [.. distinct];
        uses = [.. allUses];
        values = new Matrix(products.Length, capacity + Dense.Padding);
        sums = new Matrix(regression.MemberCoefficients.Length, products.Length);
    }

    /// <param name="cross">Σ E_j·Zᵀ.</param>
    /// <param name="errors">This state's e, one row per member.</param>
    /// <param name="points">The points that the errors belong to.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Matrix cross, Matrix errors, PointBlock points)
    {
        for (int k = 0; k < products.Length; k++)
        {
            var slope = points.Slope(products[k].Slope);
            var regressor = points.Regressors[products[k].Regressor];
            VectorMath.Multiply(slope, regressor, values[k][..points.Count]);
        }

        Array.Clear(sums.Data);
        Dense.AddProducts(errors, values, points.Count, sums);

        int entriesPerMember = cross.Data.Length / sums.Rows;
        for (int j = 0; j < sums.Rows; j++)
        {
            var memberCross = cross.Data.AsSpan(j * entriesPerMember, entriesPerMember);
            var memberSums = sums[j];
            foreach (var use in uses)
            {
                memberCross[use.Entry] += use.Factor * memberSums[use.Product];
            }
        }
    }

    /// <summary>
    /// A key that is equal for equal monomials ψ_a·Z_b: one character for the power of each state, and one for the
    /// input. Null if either factor is no monomial.
    /// </summary>
    private static string? MonomialKey(Basis basis, int term, Regressor regressor)
    {
        int stateCount = basis.States.Count;
        int[]? termPowers = basis.Exponents[term];
        int[]? regressorPowers = regressor.Term is int other ? basis.Exponents[other] : new int[stateCount];
        if (termPowers is null || regressorPowers is null)
        {
            return null;
        }

        Span<char> key = stackalloc char[stateCount + 1];
        for (int s = 0; s < stateCount; s++)
        {
            key[s] = (char)(termPowers[s] + regressorPowers[s]);
        }

        key[stateCount] = (char)(regressor.Input is int input ? input + 1 : 0);
        return new string(key);
    }

    /// <summary>A slope times a regressor. The slope carries as a factor the power of the state in its term.</summary>
    private readonly record struct Product(int Slope, int Regressor, double Power);

    /// <summary>An entry of a member's Σ E_j·Zᵀ that receives a multiple of one product's sum.</summary>
    private readonly record struct Use(int Entry, int Product, double Factor);
}
