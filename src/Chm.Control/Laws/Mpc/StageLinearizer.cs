using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>Writes each stage's linear model, about its planned point.</summary>
internal sealed class StageLinearizer
{
    // A stage keeps its Jacobians until its point has moved this many half-ranges. Its rate is always evaluated afresh.
    private const double StaleDistance = 0.01;

    private readonly Dynamics model, frame;
    private readonly double[] coefficients;
    private readonly Sampling sampling;
    private readonly InputHistory history;
    private readonly Linearization linear;
    private readonly Discretizer discretizer;
    private readonly int[] measuredDrives;
    private readonly double[] driveScale, lowState, highState, lowInput, highInput;

    // The target, and by how much the predictor's rate there exceeds the model's, in half-ranges.
    private readonly double[] rateShift;
    private SteadyPoint target;

    // The point in hand in the user's units, with a row of drives for each piece.
    private readonly double[] x;
    private readonly Matrix drives;

    // The same from the target, in half-ranges: [z̄; v̄], and each piece's shifted rate.
    private readonly double[] point;
    private readonly Matrix rates;

    public StageLinearizer(ControlSetup setup, Sampling sampling, InputHistory history)
    {
        model = setup.Model;
        frame = setup.Frame;
        coefficients = setup.Predictor.Coefficients;
        this.sampling = sampling;
        this.history = history;
        linear = Linearization.OfDrives(setup.Predictor, frame, levers: []);
        discretizer = new Discretizer(setup, sampling);
        measuredDrives = [.. setup.Delays.OfRates.Where(drive => !setup.Delays.IsManipulated(drive))];
        driveScale = model.DrivesAtRest(frame.InputScale);
        lowState = [.. frame.States.Select(state => state.Low)];
        highState = [.. frame.States.Select(state => state.High)];
        lowInput = [.. frame.Inputs.Select(input => input.Low)];
        highInput = [.. frame.Inputs.Select(input => input.High)];

        rateShift = new double[frame.StateCount];
        target = new SteadyPoint(model, frame);
        x = new double[frame.StateCount];
        drives = new Matrix(sampling.Pieces.Length, model.DriveCount);
        point = new double[sampling.Size + frame.Manipulated.Length];
        rates = new Matrix(sampling.Pieces.Length, frame.StateCount);
    }

    public void Aim(SteadyPoint target)
    {
        this.target = target;
        TakeTarget();
        linear.RateAt(x, drives[0], coefficients);
        VectorMath.Subtract(linear.Rate, target.Drift, rateShift);
    }

    /// <param name="qp">The plan, and the stages to write.</param>
    /// <param name="present">The state at which the plan begins.</param>
    public void LinearizeAlongPlan(HorizonQp qp, ReadOnlySpan<double> present)
    {
        for (int k = 0; k < qp.Stages.Length; k++)
        {
            var stage = qp.Stages[k];
            qp.States[k].CopyTo(point);
            qp.Inputs[k].CopyTo(point.AsSpan(sampling.Size));
            TakePlannedState(present);
            TakePlannedDrives(k);
            if (!TryLinearize(stage))
            {
                LinearizeAtTarget(stage);
            }

            WriteOffset(stage);
        }
    }

    private static bool IsNear(ReadOnlySpan<double> values, ReadOnlySpan<double> others, double[] halfRanges)
    {
        bool isNear = true;
        for (int i = 0; i < values.Length; i++)
        {
            isNear &= Math.Abs(values[i] - others[i]) < StaleDistance * halfRanges[i];
        }

        return isNear;
    }

    private void TakeTarget()
    {
        Array.Clear(point);
        target.State.CopyTo(x, 0);
        for (int p = 0; p < drives.Rows; p++)
        {
            model.WriteDrivesAtRest(target.Input, drives[p]);
        }
    }

    // The point is kept within the span of the ranges, the present state and the target, since a fitted polynomial
    // means nothing further out.
    private void TakePlannedState(ReadOnlySpan<double> present)
    {
        for (int s = 0; s < x.Length; s++)
        {
            double low = Math.Min(Math.Min(lowState[s], present[s]), target.State[s]);
            double high = Math.Max(Math.Max(highState[s], present[s]), target.State[s]);
            x[s] = Math.Clamp(target.StateAt(s, point[s]), low, high);
            point[s] = target.StateError(s, x[s]);
        }
    }

    private void TakePlannedDrives(int k)
    {
        for (int p = 0; p < drives.Rows; p++)
        {
            foreach (var (drive, input, source) in sampling.Levers[p])
            {
                drives[p, drive] = Math.Clamp(target.InputAt(input, point[source]), lowInput[input], highInput[input]);
                point[source] = target.InputError(input, drives[p, drive]);
            }

            foreach (int drive in measuredDrives)
            {
                drives[p, drive] = history.ValueAt(model.InputOf(drive), sampling.Pieces[p].Ages[drive] - k);
            }
        }
    }

    // False if the predictor has no finite value or slope at the point.
    private bool TryLinearize(Stage stage)
    {
        if (!TryWriteRates())
        {
            return false;
        }

        bool isFresh = stage.IsLinearized && IsNear(x, stage.State, frame.StateScale);
        for (int p = 0; p < drives.Rows; p++)
        {
            isFresh = isFresh && IsNear(drives[p], stage.Drives[p], driveScale);
        }

        return isFresh || RenewJacobians(stage);
    }

    private void LinearizeAtTarget(Stage stage)
    {
        TakeTarget();
        TryWriteRates();
        RenewJacobians(stage);
    }

    private bool TryWriteRates()
    {
        bool isFinite = true;
        for (int p = 0; p < drives.Rows; p++)
        {
            isFinite &= linear.RateAt(x, drives[p], coefficients);
            for (int s = 0; s < x.Length; s++)
            {
                rates[p, s] = linear.Rate[s] - rateShift[s];
            }
        }

        return isFinite;
    }

    // False if they are not finite.
    private bool RenewJacobians(Stage stage)
    {
        x.CopyTo(stage.State, 0);
        drives.Data.CopyTo(stage.Drives.Data, 0);
        stage.IsLinearized = true;
        return discretizer.TryWrite(x, drives, stage.Model);
    }

    // The step from (z̄, v̄) ends at ē + Σ carrier·rate, and the offset makes the linear model agree with that.
    private void WriteOffset(Stage stage)
    {
        var move = point.AsSpan(sampling.Size);
        for (int s = 0; s < x.Length; s++)
        {
            double end = point[s];
            for (int p = 0; p < rates.Rows; p++)
            {
                end += SmallMatrices.Dot(rates[p], stage.Model.Carriers[p][s]);
            }

            stage.Offset[s] = end - SmallMatrices.Dot(stage.A[s], point) - SmallMatrices.Dot(stage.B[s], move);
        }
    }
}
