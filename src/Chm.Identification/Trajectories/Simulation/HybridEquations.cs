using System.Runtime.CompilerServices;
using Chm.Core.Numerics;
using Chm.Identification.Trajectories.Residuals;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>One definite model: ẋ = f(x, drives, θ) + residual(x, drives), and y = h(x, drives, θ).</summary>
/// <param name="Physics">f and h.</param>
/// <param name="Coefficients">θ, then the constants.</param>
/// <param name="Residual">The learned part.</param>
internal sealed record HybridEquations(Dynamics Physics, double[] Coefficients, LearnedResidual Residual)
{
    // The states whose ranges have no negative values.
    private readonly int[] amounts = Physics.States.IndicesWhere(state => state.Low >= 0);

    /// <summary>A system just as it is.</summary>
    public static HybridEquations Of(Dynamics system) => new(system, system.Coefficients, LearnedResidual.None);

    /// <summary>The columns of a matrix of slopes: the states, the drives, then the parameters.</summary>
    public int SlopeWidth => Physics.SlopeWidth;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Rate(ReadOnlySpan<double> x, ReadOnlySpan<double> drives, Span<double> rate)
    {
        Physics.DrivenRate(x, drives, Coefficients, rate);
        if (IsBelowEmpty(x) && !VectorMath.AllFinite(rate[..x.Length]))
        {
            Physics.DrivenRate(Emptied(x), drives, Coefficients, rate);
        }

        if (Residual.Coefficients.Length > 0)
        {
            Residual.AddTo(x, drives, rate);
        }
    }

    /// <summary>Writes the derivatives of ẋ: by the states, drives and parameters, and by R.</summary>
    public void RateSlopes(ReadOnlySpan<double> x, ReadOnlySpan<double> drives, Matrix slopes, Span<double> byResidual)
    {
        Physics.RateSlopes(InDomain(x, drives), drives, Coefficients, slopes.Data);
        Residual.AddSlopesTo(x, drives, slopes.Data, byResidual);
    }

    public void Observe(ReadOnlySpan<double> x, ReadOnlySpan<double> drives, Span<double> outputs) =>
        Physics.Observe(x, drives, Coefficients, outputs);

    public void OutputSlopes(ReadOnlySpan<double> x, ReadOnlySpan<double> drives, Matrix slopes) =>
        Physics.OutputSlopes(x, drives, Coefficients, slopes.Data);

    // A tank that runs empty takes a step just below zero, where sqrt(h) has no value. A state whose range has no
    // negative values then counts as zero, or no parameters that empty the tank could ever be fitted.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsBelowEmpty(ReadOnlySpan<double> x)
    {
        foreach (int state in amounts)
        {
            if (x[state] < 0)
            {
                return true;
            }
        }

        return false;
    }

    private double[] Emptied(ReadOnlySpan<double> x)
    {
        double[] emptied = x.ToArray();
        foreach (int state in amounts)
        {
            emptied[state] = Math.Max(0, emptied[state]);
        }

        return emptied;
    }

    private ReadOnlySpan<double> InDomain(ReadOnlySpan<double> x, ReadOnlySpan<double> drives)
    {
        if (!IsBelowEmpty(x))
        {
            return x;
        }

        Span<double> rate = stackalloc double[x.Length];
        Physics.DrivenRate(x, drives, Coefficients, rate);
        return VectorMath.AllFinite(rate) ? x : Emptied(x);
    }
}
