namespace Chm.Control;

/// <summary>
/// Independent PID loops. An integral never pushes its input further past a bound, so it does not wind up.
/// A loop with an integral takes over without a bump from an input that it finds away from nominal. Any other
/// starts at nominal + kp·e. A loop whose readings come rarely holds its input between them.
/// </summary>
public sealed class PidController : IController
{
    private readonly PidLaw[] laws;
    private double period;

    /// <summary>Builds the controller. Inputs in no loop keep their values.</summary>
    /// <param name="system">The plant or a model of it; only its variables are used.</param>
    /// <param name="loops">The loops, each with an input of its own.</param>
    public PidController(Dynamics system, IEnumerable<PidLoop> loops)
    {
        var designs = PidDesign.Of(loops, system);
        laws = [.. designs.Select(design => new PidLaw(design))];
        IntegratedSignals = [.. designs.Where(design => design.Gains.Ki != 0).Select(design => design.Signal.Name)];
        Signals = system.Signals.Names();
    }

    /// <inheritdoc/>
    public IReadOnlyList<string> Signals { get; }

    /// <summary>The signals that have a loop with integral action.</summary>
    internal string[] IntegratedSignals { get; }

    /// <inheritdoc/>
    public void Start(double step)
    {
        period = step;
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(step);
        foreach (var law in laws)
        {
            law.Reset();
        }
    }

    /// <inheritdoc/>
    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        bool isStarted = period > 0;
        if (!isStarted)
        {
            throw new InvalidOperationException("Call Start first.");
        }

        var conditions = ControlConditions.None;
        foreach (var law in laws)
        {
            conditions |= law.Step(measurement, setpoint, period, input);
        }

        return new ControlStatus { Conditions = conditions };
    }
}
