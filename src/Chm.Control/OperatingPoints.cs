namespace Chm.Control;

/// <summary>
/// Designs the operating point for each setpoint, and remembers the latest few, without allocating. A design depends
/// on the setpoint and the sample time alone, never on the run so far, so remembering it cannot change a result.
/// </summary>
/// <param name="setup">The models and the target's design.</param>
/// <param name="sampling">The sample time.</param>
/// <param name="needsRiccati">Whether the law uses the regulator's P or K.</param>
internal sealed class OperatingPoints(ControlSetup setup, Sampling sampling, bool needsRiccati)
{
    // Enough for the setpoints of a usual schedule, which each run of a study meets again.
    private const int Capacity = 8;

    private readonly SteadyStateSearch search = new(setup.Target);
    private readonly RegulatorDesigner designer = new(setup, sampling, needsRiccati);
    private readonly OperatingPoint[] known =
        [.. Enumerable.Range(0, Capacity).Select(_ => new OperatingPoint(setup, sampling))];

    private int latest;

    /// <summary>The operating point for a setpoint.</summary>
    /// <param name="setpoint">Each signal's target, or NaN.</param>
    /// <param name="previous">
    /// The point that a running loop is leaving. Its regulator is borrowed if the new point can have none.
    /// </param>
    /// <exception cref="InputException">No regulator can be designed, and there is none to borrow.</exception>
    public OperatingPoint At(ReadOnlySpan<double> setpoint, OperatingPoint? previous)
    {
        foreach (var point in known)
        {
            if (point.IsDesigned && setpoint.SequenceEqual(point.Setpoint))
            {
                return point;
            }
        }

        return Design(setpoint, previous);
    }

    private OperatingPoint Design(ReadOnlySpan<double> setpoint, OperatingPoint? previous)
    {
        var point = OldestOtherThan(previous);
        setpoint.CopyTo(point.Setpoint);
        setup.Frame.NominalInput.CopyTo(search.Input, 0);
        search.Guess(setpoint);
        search.Solve(setpoint, setup.Model.Coefficients);
        point.Steady.CopyFrom(search.Point);

        point.IsDesigned = designer.TryDesign(point.Steady, point.Regulator);
        if (!point.IsDesigned)
        {
            point.Regulator.CopyFrom(previous?.Regulator ?? throw CannotStabilise(point.Steady));
        }

        return point;
    }

    private OperatingPoint OldestOtherThan(OperatingPoint? inUse)
    {
        latest = (latest + 1) % Capacity;
        if (known[latest] == inUse)
        {
            latest = (latest + 1) % Capacity;
        }

        return known[latest];
    }

    private InputException CannotStabilise(SteadyPoint steady)
    {
        string where = Text.List(setup.Frame.States.Select((x, s) => $"{x.Name} = {Text.Number(steady.State[s])}"));
        return new InputException(
            $"the model cannot be stabilised at {where}: it has an unstable or drifting mode there that no input " +
            "reaches, or no finite slope. Check how the inputs enter it, and that they move in the training data.");
    }
}
