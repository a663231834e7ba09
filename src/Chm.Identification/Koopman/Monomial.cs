using Chm.Core.Equations;

namespace Chm.Identification.Koopman;

/// <summary>Lists the products of powers of the states, and recognises them in expressions.</summary>
internal static class Monomial
{
    /// <summary>Higher powers count as general expressions, so that nested exponents cannot overflow.</summary>
    private const int PowerLimit = 100;

    /// <summary>The number of monomials of degree 1 to d in n states: C(n + d, n) − 1.</summary>
    public static double Count(int states, int degree)
    {
        double withConstant = 1;
        for (int i = 1; i <= states; i++)
        {
            withConstant = withConstant * (degree + (double)i) / i;
        }

        return Math.Round(withConstant) - 1;
    }

    /// <summary>The monomials up to a degree as text, by degree: x, y, x^2, x*y, y^2.</summary>
    public static IEnumerable<string> UpTo(int degree, string[] names) =>
        Enumerable.Range(1, degree)
            .SelectMany(total => FactorLists(names, total))
            .Select(factors => string.Join('*', factors));

    /// <summary>The power of each name in a term, or null if the term is no monomial.</summary>
    public static int[]? Exponents(Expr term, string[] names) =>
        term.Fold<int[]?>((node, left, right) => node.Op switch
        {
            Op.Symbol => [.. names.Select(name => name == node.Name ? 1 : 0)],
            Op.Multiply when left is not null && right is not null => [.. left.Zip(right, (i, j) => i + j)],
            Op.Power when left is not null => Raise(left, node.Right!),
            _ => null,
        });

    /// <summary>The factors of each monomial of one degree, with higher powers of earlier names first.</summary>
    private static IEnumerable<string[]> FactorLists(string[] names, int degree)
    {
        if (degree == 0)
        {
            yield return [];
            yield break;
        }

        for (int first = 0; first < names.Length; first++)
        {
            string[] laterNames = names[(first + 1)..];
            for (int power = degree; power >= 1; power--)
            {
                string factor = power == 1 ? names[first] : $"{names[first]}^{power}";
                foreach (string[] rest in FactorLists(laterNames, degree - power))
                {
                    yield return [factor, .. rest];
                }
            }
        }
    }

    private static int[]? Raise(int[] exponents, Expr power)
    {
        bool isWhole = power.Op == Op.Constant && double.IsInteger(power.Value) && power.Value > 0;
        if (!isWhole || power.Value >= PowerLimit || exponents.Sum() >= PowerLimit)
        {
            return null;
        }

        return Array.ConvertAll(exponents, exponent => exponent * (int)power.Value);
    }
}
