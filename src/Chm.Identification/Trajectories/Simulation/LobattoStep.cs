using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Simulation;

/// <summary>
/// One step of Ṡ = A·S + B by the Lobatto IIIC rule on the start, middle and end of the step. It has order 4 and is
/// L-stable, so it can follow any step that the states' integrator takes, stiff or not. The equation is linear, so
/// the step comes out as S ← Φ·S + Σ W_j·B_j, and its one factorisation serves any number of columns.
/// </summary>
internal sealed class LobattoStep(int states)
{
    public const int Nodes = 3;

    private static readonly Matrix Tableau = new(
        Nodes,
        Nodes,
        [
            1.0 / 6, -1.0 / 3, 1.0 / 6,
            1.0 / 6, 5.0 / 12, -1.0 / 12,
            1.0 / 6, 2.0 / 3, 1.0 / 6,
        ]);

    private readonly Matrix system = new(Nodes * states, Nodes * states);
    private readonly int[] pivots = new int[Nodes * states];
    private readonly double[] influence = new double[Nodes * states];
    private readonly double[] weights = new double[states];

    /// <summary>Writes the sensitivities after a step of length h, given those before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Take(double h, RateLinearisation[] nodes, Matrix before, Matrix after)
    {
        Factor(h, nodes);
        for (int s = 0; s < states; s++)
        {
            // The result is the last stage, so its row s is one row of the system's inverse times the right side.
            Array.Clear(influence);
            influence[((Nodes - 1) * states) + s] = 1;
            SmallMatrices.Solve(system, pivots, influence);

            var row = after[s];
            row.Clear();
            for (int k = 0; k < states; k++)
            {
                double transition = influence[k] + influence[states + k] + influence[(2 * states) + k];
                VectorMath.AddScaled(transition, before[k], row);
            }

            for (int node = 0; node < Nodes; node++)
            {
                WeighNode(h, node);
                nodes[node].AddForcing(weights, row);
            }
        }
    }

    // The stages solve Y_i − h·Σ a_ij·A_j·Y_j = S + h·Σ a_ij·B_j. This factors the transpose of their matrix.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor(double h, RateLinearisation[] nodes)
    {
        for (int node = 0; node < Nodes; node++)
        {
            var slopes = nodes[node].Slopes;
            for (int column = 0; column < states; column++)
            {
                var line = system[(node * states) + column];
                for (int stage = 0; stage < Nodes; stage++)
                {
                    double factor = -h * Tableau[stage, node];
                    for (int row = 0; row < states; row++)
                    {
                        line[(stage * states) + row] = factor * slopes[row, column];
                    }
                }

                line[(node * states) + column] += 1;
            }
        }

        // A singular matrix leaves values that are not finite, which the fit rejects.
        SmallMatrices.Factor(system, pivots);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WeighNode(double h, int node)
    {
        for (int k = 0; k < states; k++)
        {
            double sum = 0;
            for (int stage = 0; stage < Nodes; stage++)
            {
                sum += Tableau[stage, node] * influence[(stage * states) + k];
            }

            weights[k] = h * sum;
        }
    }
}
