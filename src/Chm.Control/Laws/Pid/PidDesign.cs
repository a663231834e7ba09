namespace Chm.Control;

/// <summary>A <see cref="PidLoop"/> that has been checked against a system, with its variables found.</summary>
internal sealed class PidDesign
{
    // The derivative time kd/kp over the time constant of its filter: the N of the textbooks.
    private const double FilterRatio = 10;

    public PidDesign(PidLoop loop, Dynamics system)
    {
        Gains = loop;
        StateIndex = system.States.Find(loop.State, "state");
        InputIndex = system.Inputs.Find(loop.Input, "input");
        State = system.States[StateIndex];
        Input = system.Inputs[InputIndex];
        if (!State.Measured || !Input.Manipulated || !double.IsFinite(loop.Kp + loop.Ki + loop.Kd))
        {
            throw InputException.At(
                "loops",
                $"the loop from {State.Name} to {Input.Name} needs a measured state, a manipulated input and " +
                "finite gains.");
        }

        FilterTime = loop.Kp == 0 ? 0 : Math.Abs(loop.Kd / loop.Kp) / FilterRatio;
    }

    public PidLoop Gains { get; }

    public int StateIndex { get; }

    public int InputIndex { get; }

    public State State { get; }

    public Input Input { get; }

    /// <summary>τ, the time constant of the derivative's filter.</summary>
    public double FilterTime { get; }
}
