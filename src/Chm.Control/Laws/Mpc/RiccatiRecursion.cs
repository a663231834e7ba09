using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Finds each stage's unconstrained optimal law, backwards from the end of the horizon. The cost to go from a stage is
/// eᵀPe + 2·pᵀe, and H = R + BᵀPB is its curvature in the move.
/// </summary>
internal sealed class RiccatiRecursion
{
    private readonly CostWeights weights;

    // P and p, of the stage after the one in hand.
    private readonly Matrix cost;
    private readonly double[] linearCost;

    // PA, PB and BᵀPA.
    private readonly Matrix costA, costB;
    private readonly Matrix coupling;

    // H, its factor L, one column of L⁻ᵀ, and H⁻¹.
    private readonly Matrix curvature;
    private readonly GrowingCholesky factor;
    private readonly double[] column;
    private readonly Matrix inverseCurvature;

    // g = p + P·offset, and −Bᵀg.
    private readonly double[] gradient;
    private readonly double[] descent;

    // (BᵀPA)ᵀK, which feedback takes off the cost.
    private readonly Matrix saving;

    public RiccatiRecursion(CostWeights weights)
    {
        this.weights = weights;
        int n = weights.States.Length;
        int m = weights.Inputs.Length;
        cost = new Matrix(n, n);
        linearCost = new double[n];
        costA = new Matrix(n, n);
        costB = new Matrix(n, m);
        coupling = new Matrix(m, n);
        curvature = new Matrix(m, m);
        factor = new GrowingCholesky(m);
        column = new double[m];
        inverseCurvature = new Matrix(m, m);
        gradient = new double[n];
        descent = new double[m];
        saving = new Matrix(n, n);
    }

    /// <summary>Writes every stage's gain, feedforward and root. False if some H is not positive definite.</summary>
    public bool TryRun(Stage[] stages, Matrix terminal)
    {
        terminal.Data.CopyTo(cost.Data, 0);
        Array.Clear(linearCost);
        for (int k = stages.Length - 1; k >= 0; k--)
        {
            var stage = stages[k];
            FormProducts(stage);
            if (!factor.TryFactor(curvature))
            {
                return false;
            }

            WriteRoot(stage.Root);
            WriteLaw(stage);
            StepCostBack(stage);
        }

        return true;
    }

    private void FormProducts(Stage stage)
    {
        SmallMatrices.Multiply(cost, stage.A, costA);
        SmallMatrices.Multiply(cost, stage.B, costB);
        SmallMatrices.TransposeMultiply(stage.B, costA, coupling);
        SmallMatrices.TransposeMultiply(stage.B, costB, curvature);
        AddToDiagonal(weights.Inputs, curvature);
    }

    private void WriteRoot(Matrix root)
    {
        for (int j = 0; j < column.Length; j++)
        {
            Array.Clear(column);
            column[j] = 1;
            factor.Backward(column);
            for (int i = 0; i < column.Length; i++)
            {
                root[i, j] = column[i];
            }
        }
    }

    // K = H⁻¹BᵀPA, and feedforward = −H⁻¹Bᵀg.
    private void WriteLaw(Stage stage)
    {
        SmallMatrices.MultiplyTransposed(stage.Root, stage.Root, inverseCurvature);
        SmallMatrices.Multiply(inverseCurvature, coupling, stage.Gain);

        linearCost.CopyTo(gradient, 0);
        SmallMatrices.AddTimes(cost, stage.Offset, gradient);
        Array.Clear(descent);
        SmallMatrices.AddTransposeTimes(-1, stage.B, gradient, descent);
        Array.Clear(stage.Feedforward);
        SmallMatrices.AddTimes(inverseCurvature, descent, stage.Feedforward);
    }

    // p ← Aᵀg + (BᵀPA)ᵀ·feedforward, and P ← AᵀPA − (BᵀPA)ᵀK + Q.
    private void StepCostBack(Stage stage)
    {
        Array.Clear(linearCost);
        SmallMatrices.AddTransposeTimes(1, stage.A, gradient, linearCost);
        SmallMatrices.AddTransposeTimes(1, coupling, stage.Feedforward, linearCost);

        SmallMatrices.TransposeMultiply(stage.A, costA, cost);
        SmallMatrices.TransposeMultiply(coupling, stage.Gain, saving);
        VectorMath.Subtract(cost.Data, saving.Data, cost.Data);
        cost.MirrorLowerTriangle();
        AddToDiagonal(weights.States, cost);
    }

    private static void AddToDiagonal(double[] diagonal, Matrix matrix)
    {
        for (int i = 0; i < diagonal.Length; i++)
        {
            matrix[i, i] += diagonal[i];
        }
    }
}
