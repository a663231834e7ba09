using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>Each drive's dead time, and which drives a model's rates and outputs depend on.</summary>
internal sealed class ModelDelays
{
    // Code and fitted residuals cannot be read, so dependence is found by moving each drive at this many points.
    private const int Probes = 32;

    public ModelDelays(Dynamics model, Dynamics frame)
    {
        Model = model;
        Frame = frame;
        var ofDelayed = model.Delays.Select(delay => delay.DurationUnder(model.Coefficients));
        Durations = [.. model.Inputs.Select(_ => 0.0), .. ofDelayed];

        int[] drives = [.. Enumerable.Range(0, model.DriveCount)];
        OfRates = AreAbsent ? drives : [.. drives.Where(drive => Affects(drive, model.DrivenRate, model.StateCount))];
        OfOutputs = [.. drives.Where(drive => Affects(drive, model.Observe, model.Outputs.Count))];
        Longest = OfRates.Union(OfOutputs).Select(drive => Durations[drive]).DefaultIfEmpty().Max();
    }

    public Dynamics Model { get; }

    public Dynamics Frame { get; }

    /// <summary>Whether the model delays no input.</summary>
    public bool AreAbsent => Model.Delays.Count == 0;

    /// <summary>The dead time of each drive.</summary>
    public double[] Durations { get; }

    /// <summary>The drives that move the states.</summary>
    public int[] OfRates { get; }

    /// <summary>The drives that the outputs read directly.</summary>
    public int[] OfOutputs { get; }

    public double Longest { get; }

    public bool IsManipulated(int drive) => Frame.Inputs[Model.InputOf(drive)].Manipulated;

    private bool Affects(int drive, RateFunction function, int size)
    {
        if (size == 0)
        {
            return false;
        }

        var input = Frame.Inputs[Model.InputOf(drive)];
        double[] usual = new double[size];
        double[] moved = new double[size];
        foreach (double[] fractions in Halton.Points(Probes, Frame.StateCount + Frame.InputCount))
        {
            double[] state = Frame.States.At(fractions);
            double[] drives = Model.DrivesAtRest(Frame.Inputs.At(fractions[Frame.StateCount..]));
            function(state, drives, Model.Coefficients, usual);
            foreach (double end in (double[])[input.Low, input.High])
            {
                drives[drive] = end;
                function(state, drives, Model.Coefficients, moved);
                if (!moved.AsSpan().SequenceEqual(usual))
                {
                    return true;
                }
            }
        }

        return false;
    }
}
