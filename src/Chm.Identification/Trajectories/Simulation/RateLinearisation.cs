using System.Runtime.CompilerServices;
using Chm.Core.Numerics;
using Chm.Identification.Trajectories.Residuals;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>A = ∂ẋ/∂x and B = ∂ẋ/∂(θ, R) at one point of a run.</summary>
internal sealed class RateLinearisation(HybridEquations equations)
{
    private readonly ResidualTerm[] terms = equations.Residual.Basis.Terms;
    private readonly int parameters = equations.Physics.Parameters.Count;
    private readonly double[] byResidual = new double[equations.Residual.Basis.Count];

    /// <summary>A row for each state. Its first columns are A.</summary>
    public Matrix Slopes { get; } = new(equations.Physics.StateCount, equations.SlopeWidth);

    public void Evaluate(ReadOnlySpan<double> x, ReadOnlySpan<double> drives) =>
        equations.RateSlopes(x, drives, Slopes, byResidual);

    /// <summary>Adds Σ weights[s]·(row s of B) to a row of sensitivities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddForcing(ReadOnlySpan<double> weights, Span<double> row)
    {
        int firstParameter = Slopes.Columns - parameters;
        for (int s = 0; s < weights.Length; s++)
        {
            var byParameter = Slopes[s][firstParameter..];
            for (int k = 0; k < byParameter.Length; k++)
            {
                row[k] += weights[s] * byParameter[k];
            }
        }

        // A coefficient of the residual acts on its own state's rate alone.
        int first = 0;
        foreach (var term in terms)
        {
            int count = term.Features.Count;
            var columns = row.Slice(parameters + first, count);
            VectorMath.AddScaled(weights[term.State], byResidual.AsSpan(first, count), columns);
            first += count;
        }
    }
}
