using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Linearises the predictor over one step, by an exponential step across each of its pieces. That is exact for a
/// linear plant and stable for a stiff one.
/// </summary>
internal sealed class Discretizer(ControlSetup setup, Sampling sampling)
{
    private readonly Linearization linear = Linearization.OfDrives(setup.Predictor, setup.Frame, sampling.LeverDrives);
    private readonly double[] coefficients = setup.Predictor.Coefficients;

    // One piece's own matrices.
    private readonly Matrix transition = new(setup.Frame.StateCount, setup.Frame.StateCount);
    private readonly Matrix response = new(setup.Frame.StateCount, sampling.LeverDrives.Length);

    private readonly StepModel carried = new(setup.Frame, sampling);

    /// <summary>Writes the model about a point. False if the predictor has no finite slope there.</summary>
    /// <param name="state">The state at the start of the step.</param>
    /// <param name="drives">The drives, with a row for each piece.</param>
    /// <param name="step">The model to write.</param>
    public bool TryWrite(ReadOnlySpan<double> state, Matrix drives, StepModel step)
    {
        if (setup.Delays.AreAbsent && sampling.Past.Length == 0)
        {
            bool hasSlope = linear.SlopesAt(state, drives[0], coefficients);
            linear.Discretize(sampling.Period, step.A, step.B).Data.CopyTo(step.Carriers[0].Data, 0);
            return hasSlope;
        }

        StartFromIdentity(step);
        bool isFinite = true;
        for (int p = 0; p < sampling.Pieces.Length; p++)
        {
            isFinite &= linear.SlopesAt(state, drives[p], coefficients);
            var integral = linear.Discretize(sampling.DurationOf(sampling.Pieces[p]), transition, response);
            CarryThroughPiece(step, earlierPieces: p);
            integral.Data.CopyTo(step.Carriers[p].Data, 0);
            AddLevers(sampling.Levers[p], step);
        }

        return isFinite;
    }

    private static void StartFromIdentity(StepModel step)
    {
        Array.Clear(step.A.Data);
        Array.Clear(step.B.Data);
        for (int s = 0; s < step.A.Rows; s++)
        {
            step.A[s, s] = 1;
        }
    }

    private void CarryThroughPiece(StepModel step, int earlierPieces)
    {
        SmallMatrices.Multiply(transition, step.A, carried.A);
        SmallMatrices.Multiply(transition, step.B, carried.B);
        for (int p = 0; p < earlierPieces; p++)
        {
            SmallMatrices.Multiply(transition, step.Carriers[p], carried.Carriers[p]);
        }

        step.CopyFrom(carried);
    }

    private void AddLevers(Lever[] levers, StepModel step)
    {
        for (int j = 0; j < levers.Length; j++)
        {
            int source = levers[j].Source;
            var (matrix, column) = source < sampling.Size ? (step.A, source) : (step.B, source - sampling.Size);
            for (int s = 0; s < response.Rows; s++)
            {
                matrix[s, column] += response[s, j];
            }
        }
    }
}
