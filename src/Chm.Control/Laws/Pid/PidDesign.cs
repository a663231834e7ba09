namespace Chm.Control;

/// <summary>A <see cref="PidLoop"/> that has been checked against a system, with its variables found.</summary>
internal sealed class PidDesign
{
    private PidDesign(PidLoop loop, Dynamics system)
    {
        Gains = new PidGains(loop.Kp, loop.Ki, loop.Kd);
        SignalIndex = system.Signals.Find(loop.State, system.SignalKind());
        InputIndex = system.Inputs.Find(loop.Input, "input");
        Signal = system.Signals[SignalIndex];
        Input = system.Inputs[InputIndex];
        if (!Signal.IsRead() || !Input.Manipulated || !double.IsFinite(loop.Kp + loop.Ki + loop.Kd))
        {
            throw InputException.At(
                "loops",
                $"the loop from {Signal.Name} to {Input.Name} needs a measured state or an output, a manipulated " +
                "input and finite gains.");
        }
    }

    public PidGains Gains { get; }

    public int SignalIndex { get; }

    public int InputIndex { get; }

    public Variable Signal { get; }

    public Input Input { get; }

    /// <summary>The designs of a controller's loops.</summary>
    /// <exception cref="InputException">The loops do not suit the system, or two share an input.</exception>
    public static PidDesign[] Of(IEnumerable<PidLoop> loops, Dynamics system)
    {
        PidDesign[] designs = [.. loops.Select(loop => new PidDesign(loop, system))];
        bool sharesAnInput = designs.DistinctBy(design => design.InputIndex).Count() < designs.Length;
        if (designs.Length == 0 || sharesAnInput)
        {
            throw InputException.At("loops", "a PID controller needs at least one loop, and no input may be in two.");
        }

        return designs;
    }
}
