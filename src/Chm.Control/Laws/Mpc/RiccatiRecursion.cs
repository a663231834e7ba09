using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Finds each stage's unconstrained optimal law, backwards from the end of the horizon. The cost to go from a stage is
/// zᵀPz + 2·pᵀz, and H = R + BᵀPB is its curvature in the move.
/// </summary>
/// <remarks>
/// A stage's A and B hold only the states' rows. The other rows shift the past moves along, so each product with them
/// is a sum of rows or columns, and a long dead time costs its square and not its cube.
/// </remarks>
internal sealed class RiccatiRecursion
{
    private readonly double[] inputWeights;
    private readonly PastMove[] pastMoves;

    // P and p, of the stage after the one in hand.
    private readonly Matrix cost;
    private readonly double[] linearCost;

    // PA, PB and BᵀPA.
    private readonly Matrix costA, costB;
    private readonly Matrix coupling;

    // The states' columns of P, and their rows of PA and PB. With no past moves, these are the matrices themselves.
    private readonly Matrix leadingCost, leadingCostA, leadingCostB;

    // H, its factor L, one column of L⁻ᵀ, and H⁻¹.
    private readonly Matrix curvature;
    private readonly GrowingCholesky factor;
    private readonly double[] column;
    private readonly Matrix inverseCurvature;

    // g = p + P·offset, and R·(the move's goal) − Bᵀg.
    private readonly double[] gradient;
    private readonly double[] descent;

    // (BᵀPA)ᵀK, which feedback takes off the cost.
    private readonly Matrix saving;

    public RiccatiRecursion(double[] inputWeights, Sampling sampling)
    {
        this.inputWeights = inputWeights;
        pastMoves = sampling.Past;
        int n = sampling.Size;
        int m = inputWeights.Length;
        int states = n - pastMoves.Length;
        cost = new Matrix(n, n);
        linearCost = new double[n];
        costA = new Matrix(n, n);
        costB = new Matrix(n, m);
        coupling = new Matrix(m, n);
        leadingCost = states == n ? cost : new Matrix(n, states);
        leadingCostA = states == n ? costA : new Matrix(states, n);
        leadingCostB = states == n ? costB : new Matrix(states, m);
        curvature = new Matrix(m, m);
        factor = new GrowingCholesky(m);
        column = new double[m];
        inverseCurvature = new Matrix(m, m);
        gradient = new double[n];
        descent = new double[m];
        saving = new Matrix(n, n);
    }

    /// <summary>Writes every stage's gain, feedforward and root. False if some H is not positive definite.</summary>
    /// <param name="stages">The stages.</param>
    /// <param name="stateCost">Q.</param>
    /// <param name="terminal">P at the end.</param>
    /// <param name="goals">What the costs are measured from; null if that is the target throughout.</param>
    public bool TryRun(Stage[] stages, Matrix stateCost, Matrix terminal, Goals? goals)
    {
        terminal.Data.CopyTo(cost.Data, 0);
        Array.Clear(linearCost);
        for (int k = stages.Length - 1; k >= 0; k--)
        {
            if (goals is not null)
            {
                var costOfEnd = k == stages.Length - 1 ? terminal : stateCost;
                SmallMatrices.AddTransposeTimes(-1, costOfEnd, goals.States[k + 1], linearCost);
            }

            var stage = stages[k];
            FormProducts(stage);
            if (!factor.TryFactor(curvature))
            {
                return false;
            }

            WriteRoot(stage.Root);
            WriteLaw(stage, moveGoal: goals is null ? [] : goals.Moves[k]);
            StepCostBack(stage, stateCost);
        }

        return true;
    }

    private void FormProducts(Stage stage)
    {
        bool hasPast = pastMoves.Length > 0;
        for (int i = 0; hasPast && i < cost.Rows; i++)
        {
            cost[i][..leadingCost.Columns].CopyTo(leadingCost[i]);
        }

        SmallMatrices.Multiply(leadingCost, stage.A, costA);
        SmallMatrices.Multiply(leadingCost, stage.B, costB);
        if (hasPast)
        {
            AddShiftedColumns();
        }

        SmallMatrices.TransposeMultiply(stage.B, leadingCostA, coupling);
        SmallMatrices.TransposeMultiply(stage.B, leadingCostB, curvature);
        foreach (var past in pastMoves)
        {
            if (past.Age == 1)
            {
                VectorMath.AddScaled(1, costA[past.Index], coupling[past.Move]);
                VectorMath.AddScaled(1, costB[past.Index], curvature[past.Move]);
            }
        }

        for (int j = 0; j < inputWeights.Length; j++)
        {
            curvature[j, j] += inputWeights[j];
        }
    }

    private void AddShiftedColumns()
    {
        for (int i = 0; i < cost.Rows; i++)
        {
            foreach (var past in pastMoves)
            {
                ref double entry = ref past.Age == 1 ? ref costB[i, past.Move] : ref costA[i, past.Index - 1];
                entry += cost[i, past.Index];
            }
        }

        costA.Data.AsSpan(0, leadingCostA.Data.Length).CopyTo(leadingCostA.Data);
        costB.Data.AsSpan(0, leadingCostB.Data.Length).CopyTo(leadingCostB.Data);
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

    // K = H⁻¹BᵀPA, and feedforward = H⁻¹·(R·goal − Bᵀg).
    private void WriteLaw(Stage stage, ReadOnlySpan<double> moveGoal)
    {
        SmallMatrices.MultiplyTransposed(stage.Root, stage.Root, inverseCurvature);
        SmallMatrices.Multiply(inverseCurvature, coupling, stage.Gain);

        linearCost.CopyTo(gradient, 0);
        SmallMatrices.AddTimes(leadingCost, stage.Offset, gradient);
        for (int j = 0; j < descent.Length; j++)
        {
            descent[j] = moveGoal.IsEmpty ? 0 : inputWeights[j] * moveGoal[j];
        }

        SmallMatrices.AddTransposeTimes(-1, stage.B, gradient, descent);
        foreach (var past in pastMoves)
        {
            descent[past.Move] -= past.Age == 1 ? gradient[past.Index] : 0;
        }

        Array.Clear(stage.Feedforward);
        SmallMatrices.AddTimes(inverseCurvature, descent, stage.Feedforward);
    }

    // p ← Aᵀg + (BᵀPA)ᵀ·feedforward, and P ← AᵀPA − (BᵀPA)ᵀK + Q.
    private void StepCostBack(Stage stage, Matrix stateCost)
    {
        Array.Clear(linearCost);
        SmallMatrices.AddTransposeTimes(1, stage.A, gradient, linearCost);
        SmallMatrices.AddTransposeTimes(1, coupling, stage.Feedforward, linearCost);
        SmallMatrices.TransposeMultiply(stage.A, leadingCostA, cost);
        foreach (var past in pastMoves)
        {
            if (past.Age > 1)
            {
                linearCost[past.Index - 1] += gradient[past.Index];
                VectorMath.AddScaled(1, costA[past.Index], cost[past.Index - 1]);
            }
        }

        SmallMatrices.TransposeMultiply(coupling, stage.Gain, saving);
        VectorMath.Subtract(cost.Data, saving.Data, cost.Data);
        VectorMath.Add(cost.Data, stateCost.Data, cost.Data);
        cost.MirrorLowerTriangle();
    }
}
