namespace Chm.Control;

/// <summary>
/// Carries the present state through the shortest dead time, under the inputs that were already sent, and puts the
/// past moves beside it. The result is the state that a law acts on.
/// </summary>
internal sealed class StatePredictor(ControlSetup setup, Sampling sampling, InputHistory history, double[] disturbance)
{
    private readonly DisturbedFlow flow = new(setup.Model, setup.Frame, disturbance);
    private readonly double[] ahead = new double[sampling.Size];

    /// <summary>Whether the last prediction left the model's domain, and ended there.</summary>
    public bool StoppedShort { get; private set; }

    public void Start() => flow.Reset();

    /// <summary>Returns z in the user's units, for a finite state.</summary>
    public ReadOnlySpan<double> Step(ReadOnlySpan<double> state)
    {
        state.CopyTo(ahead);
        StoppedShort = !TryAdvance(ahead.AsSpan(0, state.Length));
        foreach (var past in sampling.Past)
        {
            ahead[past.Index] = history.ValueAt(past.Input, past.Age);
        }

        return ahead;
    }

    private bool TryAdvance(Span<double> state)
    {
        for (int step = 0; step < sampling.StepsAhead; step++)
        {
            foreach (var piece in sampling.PresentPieces)
            {
                double share = Math.Min(piece.End, sampling.StepsAhead - step) - piece.Start;
                history.WriteDrives(piece, step, flow.Drives);
                if (share > 0 && !flow.TryAdvance(state, share * sampling.Period))
                {
                    return false;
                }
            }
        }

        return true;
    }
}
