namespace Chm.Control;

/// <summary>One loop u = nominal + kp·e + ki·∫e dt − kd·dy/dt, with e = setpoint − y, in the user's units.</summary>
/// <param name="State">The measured state y.</param>
/// <param name="Input">The manipulated input u.</param>
/// <param name="Kp">The proportional gain: positive if raising the input raises the state.</param>
/// <param name="Ki">The integral gain.</param>
/// <param name="Kd">The derivative gain. It acts on the measurement, filtered over a tenth of kd/kp.</param>
public sealed record PidLoop(string State, string Input, double Kp, double Ki = 0, double Kd = 0);

/// <summary>Independent PID loops. An integral never pushes its input further past a bound, so it does not wind up.</summary>
public sealed class PidController : IController
{
    private readonly Channel[] channels;
    private double period;

    /// <summary>Builds the controller. Inputs in no loop keep their values.</summary>
    /// <param name="system">The plant or a model of it; only its variables are used.</param>
    /// <param name="loops">The loops, each with an input of its own.</param>
    public PidController(Dynamics system, IEnumerable<PidLoop> loops)
    {
        channels = [.. loops.Select(loop => new Channel(loop, system))];
        if (channels.Length == 0 || channels.DistinctBy(channel => channel.Input).Count() < channels.Length)
        {
            throw InputException.At("loops", "a PID controller needs at least one loop, and no input may be in two.");
        }
    }

    /// <inheritdoc/>
    public void Start(double step)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(period = step, nameof(step));
        Array.ForEach(channels, channel => channel.Reset());
    }

    /// <inheritdoc/>
    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        var conditions = period > 0 ? ControlConditions.None : throw new InvalidOperationException("Call Start first.");
        foreach (var channel in channels)
        {
            conditions |= channel.Step(measurement[channel.State], setpoint[channel.State], period, out input[channel.Input]);
        }

        return new ControlStatus { Conditions = conditions };
    }

    private sealed class Channel
    {
        private readonly PidLoop gains;
        private readonly State state;
        private readonly Input input;
        private double integral, slope, last = double.NaN;

        public Channel(PidLoop loop, Dynamics system)
        {
            (State, Input) = (system.States.Find(loop.State, "state"), system.Inputs.Find(loop.Input, "input"));
            (gains, state, input) = (loop, system.States[State], system.Inputs[Input]);
            if (!state.Measured || !input.Manipulated || !double.IsFinite(loop.Kp + loop.Ki + loop.Kd))
            {
                throw InputException.At("loops", $"the loop from {state.Name} to {input.Name} needs a measured state, a manipulated input and finite gains.");
            }
        }

        public int State { get; }

        public int Input { get; }

        public void Reset() => (integral, slope, last) = (0, 0, double.NaN);

        public ControlConditions Step(double reading, double target, double period, out double output)
        {
            double error = (double.IsNaN(target) ? state.Nominal : target) - reading, filter = gains.Kp == 0 ? 0 : Math.Abs(gains.Kd / gains.Kp) / 10;
            double newSlope = double.IsNaN(last) ? 0 : ((filter * slope) + reading - last) / (filter + period), direct = input.Nominal + (gains.Kp * error) - (gains.Kd * newSlope);
            if (!double.IsFinite(direct))
            {
                (last, output) = (double.NaN, Math.Clamp(input.Nominal + integral, input.Low, input.High));
                return ControlConditions.BadMeasurement;
            }

            (slope, last) = (newSlope, reading);
            integral = Math.Clamp(integral + (gains.Ki * error * period), Math.Min(integral, input.Low - direct), Math.Max(integral, input.High - direct));
            output = Math.Clamp(direct + integral, input.Low, input.High);
            return output == input.Low || output == input.High ? ControlConditions.Saturated : ControlConditions.None;
        }
    }
}
