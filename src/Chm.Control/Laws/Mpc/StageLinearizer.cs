using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Writes each stage's linear model, as an exponential step about its planned point. That is exact for a linear plant
/// and stable for a stiff one.
/// </summary>
internal sealed class StageLinearizer(ControlSetup setup)
{
    // A stage keeps its Jacobians until its point has moved this many half-ranges. Its rate is always evaluated afresh.
    private const double StaleDistance = 0.01;

    private readonly Dynamics predictor = setup.Predictor;
    private readonly Dynamics frame = setup.Frame;
    private readonly Linearization linear = new(setup.Predictor, setup.Frame);

    // The target, and the predictor's rate f_s there.
    private readonly double[] steadyRate = new double[setup.Frame.StateCount];
    private SteadyPoint target = new(setup.Frame);

    // The point in hand and its rate f, in the user's units.
    private readonly double[] x = new double[setup.Frame.StateCount];
    private readonly double[] u = new double[setup.Frame.InputCount];
    private readonly double[] rate = new double[setup.Frame.StateCount];

    // The same from the target, in half-ranges: ē, v̄ and f − f_s.
    private readonly double[] error = new double[setup.Frame.StateCount];
    private readonly double[] move = new double[setup.Frame.Manipulated.Length];
    private readonly double[] errorRate = new double[setup.Frame.StateCount];

    public void Aim(SteadyPoint target)
    {
        this.target = target;
        predictor.Rate(target.State, target.Input, predictor.Coefficients, steadyRate);
    }

    /// <param name="qp">The plan, and the stages to write.</param>
    /// <param name="present">The present state.</param>
    /// <param name="period">The sample time.</param>
    public void LinearizeAlongPlan(HorizonQp qp, ReadOnlySpan<double> present, double period)
    {
        for (int k = 0; k < qp.Stages.Length; k++)
        {
            var stage = qp.Stages[k];
            TakePlannedState(qp.States[k], present);
            TakePlannedInput(qp.Inputs[k], qp.Lower, qp.Upper);
            if (!TryLinearize(stage, period))
            {
                LinearizeAtTarget(stage, period);
            }

            WriteOffset(stage);
        }
    }

    // The point is kept within the span of the ranges, the present state and the target, since a fitted polynomial
    // means nothing further out.
    private void TakePlannedState(ReadOnlySpan<double> planned, ReadOnlySpan<double> present)
    {
        for (int s = 0; s < x.Length; s++)
        {
            var range = frame.States[s];
            double low = Math.Min(Math.Min(range.Low, present[s]), target.State[s]);
            double high = Math.Max(Math.Max(range.High, present[s]), target.State[s]);
            x[s] = Math.Clamp(target.StateAt(s, planned[s]), low, high);
        }
    }

    private void TakePlannedInput(ReadOnlySpan<double> planned, double[] lower, double[] upper)
    {
        target.Input.CopyTo(u, 0);
        for (int j = 0; j < planned.Length; j++)
        {
            int k = frame.Manipulated[j];
            u[k] = target.InputAt(k, Math.Clamp(planned[j], lower[j], upper[j]));
        }
    }

    // False if the predictor has no finite value or slope at the point.
    private bool TryLinearize(Stage stage, double period)
    {
        predictor.Rate(x, u, predictor.Coefficients, rate);
        if (!VectorMath.AllFinite(rate))
        {
            return false;
        }

        bool isFresh = stage.IsLinearized
            && IsNear(x, stage.State, frame.StateScale)
            && IsNear(u, stage.Input, frame.InputScale);
        return isFresh || RenewJacobians(stage, period);
    }

    private void LinearizeAtTarget(Stage stage, double period)
    {
        target.State.CopyTo(x, 0);
        target.Input.CopyTo(u, 0);
        predictor.Rate(x, u, predictor.Coefficients, rate);
        RenewJacobians(stage, period);
    }

    private static bool IsNear(double[] point, double[] other, double[] halfRanges)
    {
        bool isNear = true;
        for (int i = 0; i < point.Length; i++)
        {
            isNear &= Math.Abs(point[i] - other[i]) < StaleDistance * halfRanges[i];
        }

        return isNear;
    }

    // False if they are not finite.
    private bool RenewJacobians(Stage stage, double period)
    {
        bool isFinite = linear.At(x, u, predictor.Coefficients);
        var integral = linear.Discretize(period, stage.A, stage.B);
        integral.Data.CopyTo(stage.Integral.Data, 0);
        x.CopyTo(stage.State, 0);
        u.CopyTo(stage.Input, 0);
        stage.IsLinearized = true;
        return isFinite;
    }

    // The step from (ē, v̄) ends at ē + Φ·(f − f_s), and the offset makes the linear model agree with that.
    private void WriteOffset(Stage stage)
    {
        for (int s = 0; s < error.Length; s++)
        {
            error[s] = target.StateError(s, x[s]);
            errorRate[s] = (rate[s] - steadyRate[s]) / frame.StateScale[s];
        }

        for (int j = 0; j < move.Length; j++)
        {
            int k = frame.Manipulated[j];
            move[j] = target.InputError(k, u[k]);
        }

        for (int s = 0; s < error.Length; s++)
        {
            double end = error[s] + SmallMatrices.Dot(errorRate, stage.Integral[s]);
            stage.Offset[s] = end - SmallMatrices.Dot(error, stage.A[s]) - SmallMatrices.Dot(stage.B[s], move);
        }
    }
}
