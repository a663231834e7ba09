namespace Chm.Control;

/// <summary>
/// Designs the operating point for each setpoint, and remembers it. A design depends on the setpoint and the sample
/// time alone, never on the run so far, so remembering it cannot change a result.
/// </summary>
/// <param name="setup">The models and the target's design.</param>
/// <param name="designRegulator">The law's design for a linearisation and a sample time; null if it has none.</param>
internal sealed class OperatingPoints(ControlSetup setup, Func<Linearization, double, Regulator?> designRegulator)
{
    // A setpoint that keeps moving must not fill the memory.
    private const int Capacity = 64;

    private readonly SteadyState search = new(setup.Target);
    private readonly Linearization linear = new(setup.Predictor, setup.Frame);
    private readonly List<OperatingPoint> known = [];
    private double period;

    /// <summary>Forgets the designs that were made for another sample time.</summary>
    public void Start(double step)
    {
        if (step != period)
        {
            known.Clear();
        }

        period = step;
    }

    /// <summary>The operating point for a setpoint.</summary>
    /// <param name="setpoint">Each state's target, or NaN.</param>
    /// <param name="previous">
    /// The point that a running loop is leaving. Its regulator is borrowed if the new point can have none.
    /// </param>
    /// <exception cref="InputException">No regulator can be designed, and there is none to borrow.</exception>
    public OperatingPoint At(ReadOnlySpan<double> setpoint, OperatingPoint? previous)
    {
        foreach (var point in known)
        {
            if (setpoint.SequenceEqual(point.Setpoint))
            {
                return point;
            }
        }

        return Design(setpoint.ToArray(), previous);
    }

    private OperatingPoint Design(double[] setpoint, OperatingPoint? previous)
    {
        var steady = FindSteadyState(setpoint);
        bool hasSlope = linear.At(steady.State, steady.Input, setup.Predictor.Coefficients);
        var regulator = hasSlope ? designRegulator(linear, period) : null;
        if (regulator is not null)
        {
            return Remember(new OperatingPoint(setpoint, steady, regulator));
        }

        if (previous is null)
        {
            throw CannotStabilise(steady);
        }

        return new OperatingPoint(setpoint, steady, previous.Regulator, ControlConditions.NotConverged);
    }

    private SteadyPoint FindSteadyState(double[] setpoint)
    {
        setup.Frame.NominalInput.CopyTo(search.Input, 0);
        search.Guess(setpoint);
        search.Solve(setpoint, setup.Model.Coefficients);

        var steady = new SteadyPoint(setup.Frame);
        steady.CopyFrom(search.Point);
        return steady;
    }

    private OperatingPoint Remember(OperatingPoint point)
    {
        if (known.Count == Capacity)
        {
            known.RemoveAt(0);
        }

        known.Add(point);
        return point;
    }

    private InputException CannotStabilise(SteadyPoint steady)
    {
        string where = Text.List(setup.Frame.States.Select((x, s) => $"{x.Name} = {Text.Number(steady.State[s])}"));
        return new InputException(
            $"the model cannot be stabilised at {where}: it has an unstable or drifting mode there that no input " +
            "reaches, or no finite slope. Check how the inputs enter it, and that they move in the training data.");
    }
}
