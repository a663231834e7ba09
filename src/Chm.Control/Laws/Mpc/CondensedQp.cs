using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// The horizon's problem in the departures w alone: the least ‖w‖² that keeps every bound. Each row says how one
/// constrained quantity of one stage responds to w.
/// </summary>
internal sealed class CondensedQp
{
    // A soft limit violated by one half-range costs this much, against 1 for the same error from the target.
    private const double LimitWeight = 1e6;

    private readonly MpcDesign design;
    private readonly PastMove[] pastMoves;
    private readonly LeastDistanceQp dense;

    // ∂z/∂w at the start of the stage in hand, and at its end.
    private Matrix response, nextResponse;

    public CondensedQp(MpcDesign design, Sampling sampling)
    {
        this.design = design;
        pastMoves = sampling.Past;
        int unknowns = design.Horizon * design.MoveCount;
        int rows = design.Horizon * design.RowsPerStage;
        dense = new LeastDistanceQp(unknowns, rows, softRows: design.Horizon * design.LimitedSignals.Length);
        response = new Matrix(sampling.Size, unknowns);
        nextResponse = new Matrix(sampling.Size, unknowns);
        for (int row = 0; row < rows; row++)
        {
            bool isSoft = row % design.RowsPerStage >= design.FirstLimitRow;
            dense.Softness[row] = isSoft ? 1 / LimitWeight : 0;
        }
    }

    /// <summary>The last solve's w, one stage after another.</summary>
    public double[] Departures => dense.Solution;

    public void ShiftActiveSet() => dense.Sides.AsSpan(design.RowsPerStage).CopyTo(dense.Sides);

    public void ClearActiveSet() => Array.Clear(dense.Sides);

    /// <summary>Writes the rows, forwards through the horizon.</summary>
    public void SetRows(Stage[] stages)
    {
        Array.Clear(response.Data);
        Array.Clear(nextResponse.Data);
        for (int k = 0; k < stages.Length; k++)
        {
            WriteMoveRows(k, stages[k]);
            AdvanceResponse(k, stages[k]);
            WriteRateRows(k);
            WriteLimitRows(k, stages[k]);
        }
    }

    /// <summary>Bounds each row by the room that the unconstrained plan leaves it.</summary>
    /// <param name="lower">The lower bounds of one stage.</param>
    /// <param name="upper">The upper bounds of one stage.</param>
    /// <param name="unconstrained">Each stage's constrained quantities at w = 0.</param>
    public void SetBounds(double[] lower, double[] upper, Matrix unconstrained)
    {
        for (int k = 0; k < unconstrained.Rows; k++)
        {
            int first = k * design.RowsPerStage;
            for (int i = 0; i < lower.Length; i++)
            {
                dense.Lower[first + i] = lower[i] - unconstrained[k, i];
                dense.Upper[first + i] = upper[i] - unconstrained[k, i];
            }
        }
    }

    /// <summary>Solves from the present active set, and updates it.</summary>
    public QpStatus Solve() => dense.Solve(design.MaxIterations).Status;

    private Span<double> Row(int k, int i) => dense.Rows[(k * design.RowsPerStage) + i];

    // Stage k responds only to the departures up to its own.
    private int Reach(int k) => (k + 1) * design.MoveCount;

    // ∂v/∂w = −K·∂z/∂w for the earlier departures, and the root for the stage's own.
    private void WriteMoveRows(int k, Stage stage)
    {
        for (int j = 0; j < design.MoveCount; j++)
        {
            var row = Row(k, j)[..Reach(k)];
            row.Clear();
            SmallMatrices.AddTransposeTimes(-1, response, stage.Gain[j], row);
            stage.Root[j].CopyTo(row[^design.MoveCount..]);
        }
    }

    // ∂z⁺/∂w = A·∂z/∂w + B·∂v/∂w.
    private void AdvanceResponse(int k, Stage stage)
    {
        for (int s = 0; s < stage.A.Rows; s++)
        {
            var row = nextResponse[s][..Reach(k)];
            row.Clear();
            SmallMatrices.AddTransposeTimes(1, response, stage.A[s], row);
            for (int j = 0; j < design.MoveCount; j++)
            {
                VectorMath.AddScaled(stage.B[s, j], Row(k, j), row);
            }
        }

        foreach (var past in pastMoves)
        {
            var younger = past.Age == 1 ? Row(k, past.Move) : response[past.Index - 1];
            younger.CopyTo(nextResponse[past.Index]);
        }

        (response, nextResponse) = (nextResponse, response);
    }

    // A change is this stage's move less the last one's. The move before the first is fixed.
    private void WriteRateRows(int k)
    {
        for (int i = 0; i < design.RatedMoves.Length; i++)
        {
            int j = design.RatedMoves[i];
            var row = Row(k, design.FirstRateRow + i);
            Row(k, j).CopyTo(row);
            if (k > 0)
            {
                VectorMath.AddScaled(-1, Row(k - 1, j), row);
            }
        }
    }

    private void WriteLimitRows(int k, Stage stage)
    {
        for (int i = 0; i < stage.LimitRows.Rows; i++)
        {
            var row = Row(k, design.FirstLimitRow + i)[..Reach(k)];
            row.Clear();
            SmallMatrices.AddTransposeTimes(1, response, stage.LimitRows[i], row);
        }
    }
}
