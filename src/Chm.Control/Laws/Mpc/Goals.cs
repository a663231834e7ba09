using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>
/// Where the target will be at each stage, in half-ranges from where it is. It moves with the setpoints and measured
/// disturbances that are foreseen, and with disturbances that were measured and are still within their dead time.
/// </summary>
internal sealed class Goals(MpcDesign design, Sampling sampling, InputHistory history)
{
    private readonly Dynamics frame = design.Setup.Frame;
    private readonly Target future = new(design.Setup);
    private readonly double[] input = new double[design.Setup.Frame.InputCount];

    /// <summary>The goal of z at the start of each stage, and at the end of the last.</summary>
    public Matrix States { get; } = new(design.Horizon + 1, sampling.Size);

    /// <summary>The goal of each stage's move.</summary>
    public Matrix Moves { get; } = new(design.Horizon + 1, design.MoveCount);

    /// <summary>Follows the target along the horizon. False if it stays where it is.</summary>
    public bool Step(Target present, ReadOnlySpan<double> disturbance)
    {
        var outlook = history.Outlook!;
        if (!outlook.IsKnown && design.Setup.Delays.AreAbsent)
        {
            return false;
        }

        future.CopyFrom(present);
        bool moves = false;
        for (int k = 0; k <= design.Horizon; k++)
        {
            history.WriteActing(k, input);
            moves |= future.Step(outlook.SetpointAt((int)sampling.StepsAhead + k), input, disturbance);
            WriteGoal(k, present.Point);
        }

        return moves;
    }

    private void WriteGoal(int k, SteadyPoint origin)
    {
        for (int s = 0; s < frame.StateCount; s++)
        {
            States[k, s] = origin.StateError(s, future.Point.State[s]);
        }

        for (int j = 0; j < design.MoveCount; j++)
        {
            int moved = frame.Manipulated[j];
            Moves[k, j] = origin.InputError(moved, future.Point.Input[moved]);
        }

        foreach (var past in sampling.Past)
        {
            States[k, past.Index] = Moves[k, past.Move];
        }
    }
}
