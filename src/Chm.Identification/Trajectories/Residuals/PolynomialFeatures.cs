using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Residuals;

/// <summary>
/// All monomials up to a degree, in order of degree from the constant 1. Each is an earlier one times a variable.
/// </summary>
internal sealed class PolynomialFeatures : Features
{
    private readonly Monomial[] monomials;

    public PolynomialFeatures(int variables, int degree)
    {
        Degree = degree;
        var all = new List<Monomial> { new(Parent: 0, Variable: 0, Degree: 0) };
        for (int parent = 0; parent < all.Count && all[parent].Degree < degree; parent++)
        {
            // Variables only ever rise within a product, so each monomial is made once.
            for (int variable = all[parent].Variable; variable < variables; variable++)
            {
                all.Add(new Monomial(parent, variable, all[parent].Degree + 1));
            }
        }

        monomials = [.. all];
    }

    public int Degree { get; }

    public override int Count => monomials.Length;

    /// <summary>How many monomials there are, without making them.</summary>
    public static double CountOf(int variables, int degree) =>
        Math.Round(MathNet.Numerics.SpecialFunctions.Binomial(variables + degree, degree));

    /// <summary>Each monomial as text, such as <c>x^2*u</c>.</summary>
    public string[] Names(IReadOnlyList<string> variables) => [.. monomials.Select((_, j) => Name(j, variables))];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Sum(ReadOnlySpan<double> point, double[] weights)
    {
        Span<double> values = stackalloc double[Count];
        Evaluate(point, values);
        return VectorMath.Dot(values, weights);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Differentiate(
        ReadOnlySpan<double> point,
        double[] weights,
        Span<double> gradient,
        Span<double> values)
    {
        Evaluate(point, values);

        // The chain rule backwards: each monomial hands its influence on the sum to its two factors.
        Span<double> influence = stackalloc double[Count];
        weights.CopyTo(influence);
        gradient.Clear();
        for (int j = Count - 1; j > 0; j--)
        {
            var (parent, variable, _) = monomials[j];
            gradient[variable] += influence[j] * values[parent];
            influence[parent] += influence[j] * point[variable];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Evaluate(ReadOnlySpan<double> point, Span<double> values)
    {
        values[0] = 1;
        for (int j = 1; j < monomials.Length; j++)
        {
            values[j] = values[monomials[j].Parent] * point[monomials[j].Variable];
        }
    }

    private string Name(int index, IReadOnlyList<string> variables)
    {
        var factors = new List<string>();
        for (int j = index; j > 0; j = monomials[j].Parent)
        {
            factors.Insert(0, variables[monomials[j].Variable]);
        }

        var powers = factors.CountBy(name => name).Select(same => Power(same.Key, same.Value));
        return index == 0 ? "1" : string.Join('*', powers);

        static string Power(string name, int exponent) => exponent > 1 ? $"{name}^{exponent}" : name;
    }

    private readonly record struct Monomial(int Parent, int Variable, int Degree);
}
