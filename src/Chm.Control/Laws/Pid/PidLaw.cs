namespace Chm.Control;

/// <summary>One running PID loop. It needs no model, so it has neither an estimator nor a target before it.</summary>
internal sealed class PidLaw(PidDesign design)
{
    // ki·∫e dt, in the input's units.
    private double integral;

    // The filtered dy/dt.
    private double slope;

    // Null at the start and after a bad reading, when there is nothing to take a difference from.
    private double? lastReading;

    public void Reset()
    {
        integral = 0;
        slope = 0;
        lastReading = null;
    }

    /// <summary>Overwrites this loop's entry of <paramref name="inputs"/>.</summary>
    public ControlConditions Step(
        ReadOnlySpan<double> measurement,
        ReadOnlySpan<double> setpoint,
        double period,
        Span<double> inputs)
    {
        var gains = design.Gains;
        var input = design.Input;
        double reading = measurement[design.StateIndex];
        double wanted = setpoint[design.StateIndex];
        double error = (double.IsNaN(wanted) ? design.State.Nominal : wanted) - reading;
        double newSlope = FilteredSlope(reading, period);
        double withoutIntegral = input.Nominal + (gains.Kp * error) - (gains.Kd * newSlope);
        if (!double.IsFinite(withoutIntegral))
        {
            lastReading = null;
            inputs[design.InputIndex] = Math.Clamp(input.Nominal + integral, input.Low, input.High);
            return ControlConditions.BadMeasurement;
        }

        slope = newSlope;
        lastReading = reading;
        Integrate(gains.Ki * error * period, withoutIntegral);

        double output = Math.Clamp(withoutIntegral + integral, input.Low, input.High);
        inputs[design.InputIndex] = output;
        return output == input.Low || output == input.High ? ControlConditions.Saturated : ControlConditions.None;
    }

    // τ·ds/dt + s = dy/dt, by backward differences.
    private double FilteredSlope(double reading, double period)
    {
        if (lastReading is not double last)
        {
            return 0;
        }

        return ((design.FilterTime * slope) + reading - last) / (design.FilterTime + period);
    }

    // The integral may carry the input up to a bound. Past one, it may stay or come back, but go no further.
    private void Integrate(double increment, double withoutIntegral)
    {
        double least = Math.Min(integral, design.Input.Low - withoutIntegral);
        double most = Math.Max(integral, design.Input.High - withoutIntegral);
        integral = Math.Clamp(integral + increment, least, most);
    }
}
