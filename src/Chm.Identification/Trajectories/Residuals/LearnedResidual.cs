using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Residuals;

/// <summary>The residual s∘(R·z(x, drives)) that a trajectory fit adds to the physics. It is immutable.</summary>
internal sealed class LearnedResidual
{
    private readonly ResidualTerm[] terms;
    private readonly double[][] weights;
    private readonly int mostArguments;

    public LearnedResidual(ResidualBasis basis, double[] coefficients)
    {
        Basis = basis;
        Coefficients = coefficients;
        terms = basis.Terms;
        weights = [.. terms.Select((term, t) => term.Features.Weights(CoefficientsOf(t)))];
        mostArguments = terms.Select(term => term.Arguments.Length).DefaultIfEmpty().Max();
    }

    public static LearnedResidual None { get; } = new(ResidualBasis.None, []);

    public ResidualBasis Basis { get; }

    /// <summary>R.</summary>
    public double[] Coefficients { get; }

    /// <summary>The part of R that belongs to one term.</summary>
    public double[] CoefficientsOf(int term)
    {
        int first = terms.Take(term).Sum(earlier => earlier.Features.Count);
        return Coefficients[first..(first + terms[term].Features.Count)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(ReadOnlySpan<double> x, ReadOnlySpan<double> drives, Span<double> rate)
    {
        Span<double> buffer = stackalloc double[mostArguments];
        for (int t = 0; t < terms.Length; t++)
        {
            var term = terms[t];
            var point = Scale(term, x, drives, buffer);
            rate[term.State] += term.Size * term.Features.Sum(point, weights[t]);
        }
    }

    /// <summary>Adds the derivatives by the states and drives, and writes those by R.</summary>
    /// <param name="x">The states.</param>
    /// <param name="drives">The drives.</param>
    /// <param name="slopes">A row for each state, whose columns start with the states and the drives.</param>
    /// <param name="byCoefficient">Receives s·z for each term in turn.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddSlopesTo(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> drives,
        Span<double> slopes,
        Span<double> byCoefficient)
    {
        Span<double> buffer = stackalloc double[mostArguments];
        Span<double> gradient = stackalloc double[mostArguments];
        int width = slopes.Length / x.Length;
        int first = 0;
        for (int t = 0; t < terms.Length; t++)
        {
            var term = terms[t];
            var point = Scale(term, x, drives, buffer);
            var values = byCoefficient.Slice(first, term.Features.Count);
            term.Features.Differentiate(point, weights[t], gradient, values);
            VectorMath.Scale(term.Size, values, values);
            for (int a = 0; a < point.Length; a++)
            {
                var argument = term.Arguments[a];
                slopes[(term.State * width) + argument.Index] += term.Size * gradient[a] * argument.SlopeAt(point[a]);
            }

            first += values.Length;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<double> Scale(
        ResidualTerm term,
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> drives,
        Span<double> buffer)
    {
        var arguments = term.Arguments;
        for (int a = 0; a < arguments.Length; a++)
        {
            buffer[a] = arguments[a].Scale(x, drives);
        }

        return buffer[..arguments.Length];
    }
}
