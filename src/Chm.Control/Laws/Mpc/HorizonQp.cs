using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Minimises Σ (zᵀQz + vᵀRv) + zᵀPz over a horizon, under bounds on v, on its changes, and softly on the signals.
/// </summary>
/// <remarks>
/// A Riccati recursion condenses the problem: in the departures w from the unconstrained law, the cost is ‖w‖². The
/// dense QP is then well conditioned even for an unstable plant, and needs no solving at all when no bound is reached.
/// </remarks>
internal sealed class HorizonQp
{
    private readonly MpcDesign design;
    private readonly Sampling sampling;
    private readonly RiccatiRecursion recursion;
    private readonly CondensedQp condensed;

    public HorizonQp(MpcDesign design, Sampling sampling)
    {
        this.design = design;
        this.sampling = sampling;
        recursion = new RiccatiRecursion(design.Setup.Weights.Inputs, sampling);
        condensed = new CondensedQp(design, sampling);
        Constrained = new Matrix(design.Horizon, design.RowsPerStage);

        Stages = [.. Enumerable.Range(0, design.Horizon).Select(_ => new Stage(design, sampling))];
        StateCost = new Matrix(sampling.Size, sampling.Size);
        Terminal = StateCost;
        Lower = new double[design.RowsPerStage];
        Upper = new double[design.RowsPerStage];
        PreviousInput = new double[design.MoveCount];
        States = new Matrix(design.Horizon + 1, sampling.Size);
        Inputs = new Matrix(design.Horizon, design.MoveCount);
    }

    public Stage[] Stages { get; }

    /// <summary>Q.</summary>
    public Matrix StateCost { get; set; }

    /// <summary>What the costs are measured from; null if that is the target throughout.</summary>
    public Goals? Goals { get; set; }

    /// <summary>P, the cost of the last error.</summary>
    public Matrix Terminal { get; set; }

    /// <summary>The lower bounds of one stage's rows, in the order that <see cref="MpcDesign"/> gives.</summary>
    public double[] Lower { get; }

    /// <summary>The upper bounds of the same rows.</summary>
    public double[] Upper { get; }

    /// <summary>The move before the first, from which its change is measured.</summary>
    public double[] PreviousInput { get; }

    /// <summary>The planned errors z. The caller sets row 0.</summary>
    public Matrix States { get; }

    /// <summary>The planned moves v.</summary>
    public Matrix Inputs { get; }

    /// <summary>Each stage's constrained quantities, as the plan was last played out.</summary>
    public Matrix Constrained { get; }

    /// <summary>Moves the plan, its stages and its active set one step on.</summary>
    public void Shift()
    {
        var first = Stages[0];
        Array.Copy(Stages, 1, Stages, 0, Stages.Length - 1);
        Stages[^1] = first;
        States.Data.AsSpan(States.Columns).CopyTo(States.Data);
        Inputs.Data.AsSpan(Inputs.Columns).CopyTo(Inputs.Data);
        condensed.ShiftActiveSet();
    }

    /// <summary>Forgets the plan, its stages and its active set.</summary>
    public void Clear()
    {
        Array.Clear(States.Data);
        Array.Clear(Inputs.Data);
        condensed.ClearActiveSet();
        foreach (var stage in Stages)
        {
            stage.IsLinearized = false;
        }
    }

    /// <summary>Writes the best plan for the stages' models. If there is none, the planned errors are NaN.</summary>
    public QpStatus Solve()
    {
        if (!recursion.TryRun(Stages, StateCost, Terminal, Goals))
        {
            Array.Fill(States.Data, double.NaN);
            return QpStatus.Inaccurate;
        }

        PlayOut(departures: []);
        if (KeepsEveryBound())
        {
            condensed.ClearActiveSet();
            return QpStatus.Optimal;
        }

        condensed.SetRows(Stages);
        condensed.SetBounds(Lower, Upper, unconstrained: Constrained);
        var status = condensed.Solve();
        PlayOut(condensed.Departures);
        return status;
    }

    // Runs each stage's law and model in turn, for the departures w or for none.
    private void PlayOut(ReadOnlySpan<double> departures)
    {
        for (int k = 0; k < Stages.Length; k++)
        {
            var stage = Stages[k];
            var error = States[k];
            var move = Inputs[k];
            var next = States[k + 1];
            var w = departures.IsEmpty ? [] : departures.Slice(k * move.Length, move.Length);
            for (int j = 0; j < move.Length; j++)
            {
                double unconstrained = stage.Feedforward[j] - SmallMatrices.Dot(stage.Gain[j], error);
                move[j] = unconstrained + SmallMatrices.Dot(w, stage.Root[j]);
            }

            for (int s = 0; s < stage.Offset.Length; s++)
            {
                double free = stage.Offset[s] + SmallMatrices.Dot(stage.A[s], error);
                next[s] = free + SmallMatrices.Dot(move, stage.B[s]);
            }

            sampling.Age(error, move, next);
            RecordConstrained(k, move, next);
        }
    }

    private void RecordConstrained(int k, ReadOnlySpan<double> move, ReadOnlySpan<double> next)
    {
        var row = Constrained[k];
        for (int j = 0; j < move.Length; j++)
        {
            row[j] = move[j];
        }

        int[] rated = design.RatedMoves;
        for (int i = 0; i < rated.Length; i++)
        {
            int j = rated[i];
            double before = k == 0 ? PreviousInput[j] : Inputs[k - 1, j];
            row[design.FirstRateRow + i] = move[j] - before;
        }

        var stage = Stages[k];
        for (int i = 0; i < stage.LimitOffsets.Length; i++)
        {
            row[design.FirstLimitRow + i] = stage.LimitOffsets[i] + SmallMatrices.Dot(next, stage.LimitRows[i]);
        }
    }

    private bool KeepsEveryBound()
    {
        for (int k = 0; k < Constrained.Rows; k++)
        {
            var row = Constrained[k];
            for (int i = 0; i < row.Length; i++)
            {
                bool isWithin = row[i] >= Lower[i] && row[i] <= Upper[i];
                if (!isWithin)
                {
                    return false;
                }
            }
        }

        return true;
    }
}
