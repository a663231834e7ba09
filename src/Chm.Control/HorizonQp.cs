using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>One step of the horizon, e⁺ = A·e + B·v + offset, with its unconstrained optimal law v = −K·e + feedforward + root·w.</summary>
internal sealed class Stage(int states, int inputs, int variables)
{
    /// <summary>The states and inputs at which the model was linearised.</summary>
    public double[] Point { get; } = new double[variables];

    /// <summary>Φ, which carries a held rate over the step.</summary>
    public Matrix Integral { get; } = new(states, states);

    public Matrix A { get; } = new(states, states);

    public Matrix B { get; } = new(states, inputs);

    public double[] Offset { get; } = new double[states];

    public Matrix Gain { get; } = new(inputs, states);

    public double[] Feedforward { get; } = new double[inputs];

    /// <summary>L⁻ᵀ, where LLᵀ = R + BᵀPB.</summary>
    public Matrix Root { get; } = new(inputs, inputs);
}

/// <summary>
/// Minimises Σ (eᵀQe + vᵀRv) + eᵀPe over a horizon, under bounds on v, on its changes, and softly on e.
/// </summary>
/// <remarks>
/// A Riccati recursion condenses the problem: in the departures w from the unconstrained law, the cost is ‖w‖². The dense
/// QP is then well conditioned even for an unstable plant, and needs no solving at all when no bound is reached.
/// </remarks>
internal sealed class HorizonQp
{
    /// <summary>A state limit violated by one half-range costs this much, against 1 for the same error from the target.</summary>
    public const double LimitWeight = 1e6;

    private readonly double[] stateWeights, inputWeights, linear, pull, values, column;
    private readonly int[] rated, limited;
    private readonly int n, m, width;
    private readonly LeastDistanceQp dense;
    private readonly GrowingCholesky factor;
    private readonly Matrix cost, costA, costB, curvature, coupling, product;
    private Matrix response, nextResponse;

    public HorizonQp(int horizon, int variables, double[] stateWeights, double[] inputWeights, int[] rated, int[] limited)
    {
        (this.stateWeights, this.inputWeights, this.rated, this.limited) = (stateWeights, inputWeights, rated, limited);
        (n, m, width) = (stateWeights.Length, inputWeights.Length, inputWeights.Length + rated.Length + limited.Length);
        Stages = [.. Enumerable.Range(0, horizon).Select(_ => new Stage(n, m, variables))];
        (States, Inputs, Terminal) = (new Matrix(horizon + 1, n), new Matrix(horizon, m), new Matrix(n, n));
        (Lower, Upper, PreviousInput, linear, pull, values, column) = (new double[width], new double[width], new double[m], new double[n], new double[n], new double[horizon * width], new double[m]);
        (cost, costA, costB, curvature, coupling, product) = (new(n, n), new(n, n), new(n, m), new(m, m), new(m, n), new(n, n));
        (response, nextResponse, factor) = (new(n, horizon * m), new(n, horizon * m), new GrowingCholesky(m));
        dense = new LeastDistanceQp(horizon * m, horizon * width, horizon * limited.Length);
        for (int row = 0; row < values.Length; row++)
        {
            dense.Softness[row] = row % width >= m + rated.Length ? 1 / LimitWeight : 0;
        }
    }

    public Stage[] Stages { get; }

    public Matrix Terminal { get; set; }

    /// <summary>The bounds of one stage: the inputs, then the rated inputs' changes, then the limited states.</summary>
    public double[] Lower { get; }

    public double[] Upper { get; }

    public double[] PreviousInput { get; }

    /// <summary>The planned errors. The caller sets row 0.</summary>
    public Matrix States { get; }

    public Matrix Inputs { get; }

    /// <summary>Moves the plan, its stages and its active set one step on, or else forgets them.</summary>
    public void Shift(bool keep)
    {
        if (keep)
        {
            var first = Stages[0];
            Array.Copy(Stages, 1, Stages, 0, Stages.Length - 1);
            Stages[^1] = first;
            States.Data.AsSpan(n).CopyTo(States.Data);
            Inputs.Data.AsSpan(m).CopyTo(Inputs.Data);
            dense.Sides.AsSpan(width).CopyTo(dense.Sides);
            return;
        }

        Array.Clear(States.Data);
        Array.Clear(Inputs.Data);
        Array.Clear(dense.Sides);
        foreach (var stage in Stages)
        {
            stage.Point[0] = double.NaN;
        }
    }

    public QpResult Solve(int maxIterations)
    {
        if (!Recurse())
        {
            Array.Fill(States.Data, double.NaN);
            return new(QpStatus.Inaccurate, double.PositiveInfinity, 0);
        }

        if (Roll([]))
        {
            Array.Clear(dense.Sides);
            return new(QpStatus.Optimal, 0, 0);
        }

        Condense();
        var result = dense.Solve(maxIterations);
        Roll(dense.Solution);
        return result;
    }

    /// <summary>2i for the lower and 2i + 1 for the upper end of the limit i that the plan violates most; −1 if it violates none.</summary>
    public int WorstLimit()
    {
        (int worst, double most) = (-1, 1e-3);
        for (int k = 1; k < States.Rows; k++)
        {
            for (int i = 0, row = m + rated.Length; i < limited.Length; i++, row++)
            {
                double below = Lower[row] - States[k, limited[i]], above = States[k, limited[i]] - Upper[row];
                (worst, most) = Math.Max(below, above) > most ? ((2 * i) + (above > below ? 1 : 0), Math.Max(below, above)) : (worst, most);
            }
        }

        return worst;
    }

    // The cost to go is eᵀ·cost·e + 2·linearᵀe.
    private bool Recurse()
    {
        Terminal.Data.CopyTo(cost.Data, 0);
        Array.Clear(linear);
        for (int k = Stages.Length - 1; k >= 0; k--)
        {
            var stage = Stages[k];
            SmallMatrices.Multiply(cost, stage.A, costA);
            SmallMatrices.Multiply(cost, stage.B, costB);
            SmallMatrices.TransposeMultiply(stage.B, costB, curvature);
            SmallMatrices.TransposeMultiply(stage.B, costA, coupling);
            for (int j = 0; j < m; j++)
            {
                curvature[j, j] += inputWeights[j];
            }

            if (!factor.TryFactor(curvature))
            {
                return false;
            }

            for (int j = 0; j < m; j++)
            {
                Array.Clear(column);
                column[j] = 1;
                factor.Backward(column);
                for (int i = 0; i < m; i++)
                {
                    stage.Root[i, j] = column[i];
                }
            }

            SmallMatrices.MultiplyTransposed(stage.Root, stage.Root, curvature);
            SmallMatrices.Multiply(curvature, coupling, stage.Gain);
            Propagate(stage);
        }

        return true;
    }

    // With curvature now holding (R + BᵀPB)⁻¹.
    private void Propagate(Stage stage)
    {
        linear.CopyTo(pull, 0);
        SmallMatrices.AddTimes(cost, stage.Offset, pull);
        Array.Clear(column);
        Array.Clear(linear);
        Array.Clear(stage.Feedforward);
        SmallMatrices.AddTransposeTimes(-1, stage.B, pull, column);
        SmallMatrices.AddTimes(curvature, column, stage.Feedforward);
        SmallMatrices.AddTransposeTimes(1, stage.A, pull, linear);
        SmallMatrices.AddTransposeTimes(1, coupling, stage.Feedforward, linear);

        SmallMatrices.TransposeMultiply(stage.A, costA, cost);
        SmallMatrices.TransposeMultiply(coupling, stage.Gain, product);
        VectorMath.Subtract(cost.Data, product.Data, cost.Data);
        cost.MirrorLowerTriangle();
        for (int s = 0; s < n; s++)
        {
            cost[s, s] += stateWeights[s];
        }
    }

    // Plays out the plan for the departures w, or for none. True if it keeps every bound.
    private bool Roll(ReadOnlySpan<double> w)
    {
        bool feasible = true;
        for (int k = 0; k < Stages.Length; k++)
        {
            var stage = Stages[k];
            Span<double> v = Inputs[k], next = States[k + 1], row = values.AsSpan(k * width, width);
            for (int j = 0; j < m; j++)
            {
                row[j] = v[j] = stage.Feedforward[j] - SmallMatrices.Dot(stage.Gain[j], States[k]) + (w.IsEmpty ? 0 : SmallMatrices.Dot(stage.Root[j], w[(k * m)..]));
            }

            for (int s = 0; s < n; s++)
            {
                next[s] = stage.Offset[s] + SmallMatrices.Dot(stage.A[s], States[k]) + SmallMatrices.Dot(v, stage.B[s]);
            }

            for (int i = 0; i < rated.Length; i++)
            {
                row[m + i] = v[rated[i]] - (k == 0 ? PreviousInput[rated[i]] : Inputs[k - 1, rated[i]]);
            }

            for (int i = 0; i < limited.Length; i++)
            {
                row[m + rated.Length + i] = next[limited[i]];
            }

            for (int i = 0; i < width; i++)
            {
                feasible &= row[i] >= Lower[i] && row[i] <= Upper[i];
            }
        }

        return feasible;
    }

    // Writes how each bounded quantity responds to w. Stage k responds only to the departures up to its own.
    private void Condense()
    {
        Array.Clear(response.Data);
        Array.Clear(nextResponse.Data);
        for (int k = 0; k < Stages.Length; k++)
        {
            var (stage, first, length) = (Stages[k], k * width, (k + 1) * m);
            for (int j = 0; j < m; j++)
            {
                var row = dense.Rows[first + j][..length];
                row.Clear();
                SmallMatrices.AddTransposeTimes(-1, response, stage.Gain[j], row);
                stage.Root[j].CopyTo(row[(k * m)..]);
            }

            for (int s = 0; s < n; s++)
            {
                var row = nextResponse[s][..length];
                row.Clear();
                SmallMatrices.AddTransposeTimes(1, response, stage.A[s], row);
                for (int j = 0; j < m; j++)
                {
                    VectorMath.AddScaled(stage.B[s, j], dense.Rows[first + j], row);
                }
            }

            (response, nextResponse) = (nextResponse, response);
            for (int i = 0; i < rated.Length; i++)
            {
                dense.Rows[first + rated[i]].CopyTo(dense.Rows[first + m + i]);
                VectorMath.AddScaled(k == 0 ? 0 : -1, dense.Rows[Math.Max(0, first - width) + rated[i]], dense.Rows[first + m + i]);
            }

            for (int i = 0; i < limited.Length; i++)
            {
                response[limited[i]].CopyTo(dense.Rows[first + m + rated.Length + i]);
            }

            for (int i = 0; i < width; i++)
            {
                (dense.Lower[first + i], dense.Upper[first + i]) = (Lower[i] - values[first + i], Upper[i] - values[first + i]);
            }
        }
    }
}
