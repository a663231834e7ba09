namespace Chm.Control;

/// <summary>One running PID loop. It needs no model, so it has neither an estimator nor a target before it.</summary>
/// <remarks>
/// The loop acts at the pace of its readings, and holds its input between them. A wait of twice the last one is an
/// outage: the input then rests at what the integral has found, and the time lost is never integrated.
/// </remarks>
internal sealed class PidLaw(PidDesign design)
{
    private const int OutageRatio = 2;

    private readonly PidGains gains = design.Gains;

    // ki·∫e dt, in the input's units.
    private double integral;

    // The filtered dy/dt.
    private double slope;

    // Null until the first good reading.
    private double? lastReading;

    private double lastOutput;

    // The steps since the last good reading, and between the two before.
    private long wait, lastWait;

    private bool hasStepped;

    // Whether the first good reading is to leave the input where it was found.
    private bool takesOver;

    public void Reset()
    {
        integral = 0;
        slope = 0;
        lastReading = null;
        wait = 0;
        lastWait = 1;
        hasStepped = false;
    }

    /// <summary>Overwrites this loop's entry of <paramref name="inputs"/>.</summary>
    public ControlConditions Step(
        ReadOnlySpan<double> measurement,
        ReadOnlySpan<double> setpoint,
        double period,
        Span<double> inputs)
    {
        if (!hasStepped)
        {
            StartFrom(inputs[design.InputIndex]);
        }

        wait++;
        double reading = measurement[design.SignalIndex];
        double wanted = setpoint[design.SignalIndex];
        double error = (double.IsNaN(wanted) ? design.Signal.Nominal : wanted) - reading;
        var conditions = TryAct(reading, error, period) ? Saturation() : DoWithoutReading();
        inputs[design.InputIndex] = lastOutput;
        return conditions;
    }

    // An input at nominal was set by nobody, and a loop with no integral has nowhere to keep what it finds.
    private void StartFrom(double found)
    {
        hasStepped = true;
        takesOver = gains.Ki != 0 && double.IsFinite(found) && found != design.Input.Nominal;
        integral = takesOver ? WithinBounds(found) - design.Input.Nominal : 0;
    }

    /// <summary>Moves the input. False if the reading is of no use.</summary>
    private bool TryAct(double reading, double error, double period)
    {
        bool isOnTime = lastReading is not null && wait < OutageRatio * lastWait;
        double elapsed = (isOnTime ? wait : lastWait) * period;
        double newSlope = isOnTime ? FilteredSlope(reading - lastReading!.Value, elapsed) : 0;
        double withoutIntegral = design.Input.Nominal + (gains.Kp * error) - (gains.Kd * newSlope);
        if (!double.IsFinite(withoutIntegral))
        {
            return false;
        }

        if (takesOver)
        {
            integral -= gains.Kp * error;
        }
        else
        {
            Integrate(gains.Ki * error * elapsed, withoutIntegral);
        }

        lastOutput = WithinBounds(withoutIntegral + integral);
        takesOver = false;
        slope = newSlope;
        lastReading = reading;
        lastWait = wait;
        wait = 0;
        return true;
    }

    private ControlConditions DoWithoutReading()
    {
        bool mayStillBeOnTime = lastReading is not null && wait + 1 < OutageRatio * lastWait;
        if (mayStillBeOnTime)
        {
            return Saturation();
        }

        lastOutput = WithinBounds(design.Input.Nominal + integral);
        return ControlConditions.BadMeasurement;
    }

    private ControlConditions Saturation() => lastOutput == design.Input.Low || lastOutput == design.Input.High
        ? ControlConditions.Saturated
        : ControlConditions.None;

    private double WithinBounds(double input) => Math.Clamp(input, design.Input.Low, design.Input.High);

    // τ·ds/dt + s = dy/dt, by backward differences.
    private double FilteredSlope(double change, double elapsed) =>
        ((gains.FilterTime * slope) + change) / (gains.FilterTime + elapsed);

    // The integral may carry the input up to a bound. Past one, it may stay or come back, but go no further.
    private void Integrate(double increment, double withoutIntegral)
    {
        double least = Math.Min(integral, design.Input.Low - withoutIntegral);
        double most = Math.Max(integral, design.Input.High - withoutIntegral);
        integral = Math.Clamp(integral + increment, least, most);
    }
}
