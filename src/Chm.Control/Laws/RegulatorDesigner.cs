using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Designs the <see cref="Regulator"/> at any steady state, without allocating: for a held input, or for continuous
/// feedback if the sample time is 0.
/// </summary>
/// <param name="setup">The models and the weights.</param>
/// <param name="sampling">The sample time, and the past moves that belong to the state.</param>
/// <param name="needsRiccati">Whether the law uses P or K.</param>
internal sealed class RegulatorDesigner(ControlSetup setup, Sampling sampling, bool needsRiccati)
{
    // A mode that costs nothing must still be stabilised, so no state's weight is quite zero.
    private const double LeastStateWeight = 1e-9;

    private readonly int states = setup.Frame.StateCount;
    private readonly Linearization linear = new(setup.Predictor, setup.Frame);
    private readonly OutputLinearization outputs = new(setup.Model, setup.Frame);
    private readonly Discretizer discretizer = new(setup, sampling);
    private readonly Riccati riccati = new(sampling.Size, setup.Frame.Manipulated.Length);
    private readonly Matrix drives = new(sampling.Pieces.Length, setup.Model.DriveCount);
    private readonly double[] row = new double[sampling.Size];

    // The equation that was posed last. A linear plant poses the same one at every setpoint, and it is solved once.
    private readonly Matrix a = new(sampling.Size, sampling.Size);
    private readonly Matrix b = new(sampling.Size, setup.Frame.Manipulated.Length);
    private readonly Matrix q = new(sampling.Size, sampling.Size);
    private readonly Matrix r = Matrix.Diagonal(setup.Weights.Inputs);
    private bool isSolved;

    /// <summary>False if the model has no finite slope at the point, or no input stabilises it.</summary>
    public bool TryDesign(SteadyPoint point, Regulator regulator)
    {
        for (int p = 0; p < drives.Rows; p++)
        {
            setup.Model.WriteDrivesAtRest(point.Input, drives[p]);
        }

        bool isSampled = sampling.Period > 0;
        bool hasSlope = linear.At(point.State, point.Input, setup.Predictor.Coefficients)
            && (!isSampled || discretizer.TryWrite(point.State, drives, regulator.Step));
        if (!hasSlope || !needsRiccati)
        {
            return hasSlope;
        }

        return TryWriteStateCost(point, regulator.StateCost)
            && TrySolve(isSampled ? regulator.Step.A : linear.A, isSampled ? regulator.Step.B : linear.B, regulator);
    }

    // An output is weighed by its linearisation here, so that the cost is quadratic however steep its sensor.
    private bool TryWriteStateCost(SteadyPoint point, Matrix cost)
    {
        double[] weights = setup.Weights.Signals;
        Array.Clear(cost.Data);
        for (int s = 0; s < states; s++)
        {
            cost[s, s] = Math.Max(weights[s], LeastStateWeight);
        }

        bool hasSlope = outputs.At(point.State, drives[0], setup.Model.Coefficients);
        for (int i = 0; i < outputs.Value.Length; i++)
        {
            outputs.WriteRow(i, sampling.ReadLevers, row);
            for (int j = 0; j < row.Length; j++)
            {
                VectorMath.AddScaled(weights[states + i] * row[j], row, cost[j]);
            }
        }

        return hasSlope;
    }

    private bool TrySolve(Matrix stateRows, Matrix inputRows, Regulator regulator)
    {
        Pose(stateRows, a);
        Pose(inputRows, b);
        Pose(regulator.StateCost, q);
        foreach (var past in sampling.Past)
        {
            ref double older = ref past.Age == 1 ? ref b[past.Index, past.Move] : ref a[past.Index, past.Index - 1];
            older = 1;
        }

        if (!isSolved)
        {
            isSolved = sampling.Period > 0 ? riccati.TryDiscrete(a, b, q, r) : riccati.TryContinuous(a, b, q, r);
        }

        riccati.Cost.Data.CopyTo(regulator.Cost.Data, 0);
        riccati.Gain.Data.CopyTo(regulator.Gain.Data, 0);
        return isSolved;
    }

    private void Pose(Matrix leadingRows, Matrix posed)
    {
        isSolved &= posed.Data.AsSpan().StartsWith(leadingRows.Data);
        leadingRows.Data.CopyTo(posed.Data, 0);
    }
}
