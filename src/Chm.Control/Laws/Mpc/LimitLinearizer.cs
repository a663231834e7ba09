using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>Writes the soft limits' bounds, and each stage's rows for the outputs among them.</summary>
/// <remarks>
/// An output is linearised at the planned point. If that is past the limit, it is linearised where the line from there
/// to the target crosses the limit, since a tangent from far along a curve would put the limit in the wrong place.
/// </remarks>
internal sealed class LimitLinearizer(MpcDesign design, Sampling sampling, InputHistory history)
{
    private const int Bisections = 16;

    private readonly Dynamics model = design.Setup.Model;
    private readonly int states = design.Setup.Frame.StateCount;
    private readonly OutputLinearization outputs = new(design.Setup.Model, design.Setup.Frame);

    // The target, and the model's outputs there. Errors are measured from these, so an estimated bias cancels.
    private readonly double[] atTarget = new double[design.Setup.Model.Outputs.Count];
    private SteadyPoint target = new(design.Setup.Model, design.Setup.Frame);

    // The point in hand, in the user's units.
    private readonly double[] x = new double[design.Setup.Frame.StateCount];
    private readonly double[] drives = new double[design.Setup.Model.DriveCount];

    public void Aim(SteadyPoint target, HorizonQp qp)
    {
        this.target = target;
        model.WriteDrivesAtRest(target.Input, drives);
        model.Observe(target.State, drives, model.Coefficients, atTarget);
        for (int i = 0; i < design.LimitedSignals.Length; i++)
        {
            int signal = design.LimitedSignals[i];
            double halfRange = design.Setup.Signals[signal].HalfRange;
            qp.Lower[design.FirstLimitRow + i] = (design.SignalLimits[i].Low - target.Unknown(signal)) / halfRange;
            qp.Upper[design.FirstLimitRow + i] = (design.SignalLimits[i].High - target.Unknown(signal)) / halfRange;
        }
    }

    public void LinearizeAlongPlan(HorizonQp qp)
    {
        for (int i = 0; i < design.LimitedSignals.Length; i++)
        {
            bool isOutput = design.LimitedSignals[i] >= states;
            for (int k = 0; isOutput && k < qp.Stages.Length; k++)
            {
                history.WriteDrives(sampling.Pieces[0], steps: k + 1, drives);
                var planned = qp.States[k + 1];
                double share = ShareWithinLimit(i, planned, qp);
                if (!TryWriteRow(i, planned, share, qp.Stages[k]))
                {
                    TryWriteRow(i, planned, share: 0, qp.Stages[k]);
                }
            }
        }
    }

    // How far from the target towards the planned point the limit holds.
    private double ShareWithinLimit(int limit, ReadOnlySpan<double> planned, HorizonQp qp)
    {
        int row = design.FirstLimitRow + limit;
        double within = 0, beyond = 1, share = 1;
        for (int i = 0; i <= Bisections && within < 1; i++)
        {
            TakePoint(planned, share);
            outputs.ValueAt(x, drives, model.Coefficients);
            double error = ErrorOf(limit);
            (within, beyond) = error >= qp.Lower[row] && error <= qp.Upper[row] ? (share, beyond) : (within, share);
            share = (within + beyond) / 2;
        }

        return within;
    }

    // False if the output has no finite value or slope at the point.
    private bool TryWriteRow(int limit, ReadOnlySpan<double> planned, double share, Stage stage)
    {
        TakePoint(planned, share);
        outputs.At(x, drives, model.Coefficients);
        var row = stage.LimitRows[limit];
        outputs.WriteRow(design.LimitedSignals[limit] - states, sampling.ReadLevers, row);
        stage.LimitOffsets[limit] = ErrorOf(limit) - (share * SmallMatrices.Dot(row, planned));
        return double.IsFinite(stage.LimitOffsets[limit]);
    }

    private void TakePoint(ReadOnlySpan<double> planned, double share)
    {
        for (int s = 0; s < states; s++)
        {
            x[s] = target.StateAt(s, share * planned[s]);
        }

        foreach (var (drive, input, source) in sampling.ReadLevers)
        {
            drives[drive] = target.InputAt(input, share * planned[source]);
        }
    }

    private double ErrorOf(int limit)
    {
        int output = design.LimitedSignals[limit] - states;
        return (outputs.Value[output] - atTarget[output]) / outputs.Scale[output];
    }
}
