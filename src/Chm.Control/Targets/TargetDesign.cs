namespace Chm.Control;

/// <summary>The equations that a steady state must satisfy, its unknowns, and their bounds.</summary>
internal sealed record TargetDesign
{
    // Far enough above the weight of a free state that a signal with a target still comes first.
    private const double LeastPriority = 1e-4;

    /// <param name="model">The equations.</param>
    /// <param name="frame">The system whose ranges and bounds apply.</param>
    /// <param name="limits">Limits on signals, by name. A signal's range is no limit.</param>
    public TargetDesign(
        Dynamics model,
        Dynamics frame,
        IReadOnlyDictionary<string, (double Low, double High)>? limits = null)
    {
        Model = model;
        Frame = frame;
        Unknowns = [.. frame.SignalsOf(model), .. frame.ManipulatedInputs()];
        Bounds = [.. Unknowns.Select(unknown => BoundsOf(unknown, limits))];
        Priorities = [.. model.Signals.Select(_ => 1.0)];
        NominalSetpoint = [.. frame.States.Nominals(), .. model.Outputs.Select(_ => double.NaN)];
    }

    public Dynamics Model { get; }

    public Dynamics Frame { get; }

    public int SignalCount => Model.Signals.Count;

    /// <summary>The states, the outputs, then the manipulated inputs.</summary>
    public Variable[] Unknowns { get; }

    /// <summary>The bounds of each unknown.</summary>
    public NamedBounds[] Bounds { get; }

    /// <summary>The weight of each signal's distance from its target. The largest is 1.</summary>
    public double[] Priorities { get; private init; }

    /// <summary>What stands for a setpoint that names no signal.</summary>
    public double[] NominalSetpoint { get; private init; }

    /// <summary>The design in which conflicting targets give way by these weights. Null if all are equal.</summary>
    public TargetDesign? WeightedBy(double[] weights)
    {
        double largest = weights.Max();
        return largest == weights.Min()
            ? null
            : this with { Priorities = [.. weights.Select(weight => Math.Max(weight / largest, LeastPriority))] };
    }

    /// <summary>
    /// The design whose nominal point is what the sensors read there. A disturbance moves the unmeasured states, and
    /// holding those to nominal as well would leave an offset in the readings.
    /// </summary>
    /// <param name="alsoHeld">Unmeasured states that are to be held all the same.</param>
    public TargetDesign HoldingSensors(IEnumerable<string> alsoHeld)
    {
        double[] outputs = new double[Model.Outputs.Count];
        Model.EvaluateOutputs(Frame.States.Nominals(), Frame.NominalInput, outputs);
        var states = Frame.States.Select(x => x.Measured || alsoHeld.Contains(x.Name) ? x.Nominal : double.NaN);
        return this with { NominalSetpoint = [.. states, .. outputs.Select(y => double.IsFinite(y) ? y : double.NaN)] };
    }

    private static NamedBounds BoundsOf(
        Variable unknown,
        IReadOnlyDictionary<string, (double Low, double High)>? limits)
    {
        if (unknown is Input)
        {
            return new NamedBounds(unknown, unknown.Low, unknown.High);
        }

        if (limits is not null && limits.TryGetValue(unknown.Name, out var limit))
        {
            return new NamedBounds(unknown, limit.Low, limit.High);
        }

        return new NamedBounds(unknown, double.NegativeInfinity, double.PositiveInfinity);
    }
}
