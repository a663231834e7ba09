namespace Chm.Sim.Links;

/// <summary>What a run on an outside plant does when things go wrong.</summary>
/// <param name="Fallback">
/// A safe value for every manipulated input. Once control has begun, it is written after a lasting fault and at every
/// exit.
/// </param>
public sealed record DeviceOptions(IReadOnlyDictionary<string, double> Fallback)
{
    /// <summary>The time, in steps, for which a fault leaves the inputs as they are.</summary>
    public int HoldSteps { get; init; } = 3;

    /// <summary>
    /// The readings that can be believed. The default is the range, widened by its own width on each side.
    /// </summary>
    public IReadOnlyDictionary<string, (double Low, double High)> Plausible { get; init; } =
        new Dictionary<string, (double, double)>();

    /// <summary>
    /// How long a reading may fail to answer the inputs before it is a fault, in the equations' unit of time. The
    /// default follows from the model and the sensor. With infinity, no plausible reading is ever doubted.
    /// </summary>
    public double? ResponseTime { get; init; }

    /// <summary>Whether to compute the inputs and write nothing, not even the fallback.</summary>
    public bool DryRun { get; init; }

    /// <summary>
    /// Told the time of each change between controlling, holding and fallback with its cause, of each action of the
    /// operator, and of each warning. It is called on the loop's thread.
    /// </summary>
    public Action<double, string>? Log { get; init; }

    /// <summary>
    /// Told the time and all the inputs before each write of control, also in a dry run, whose samples show only what
    /// the plant had. It is called on the loop's thread, with a list that the next step overwrites.
    /// </summary>
    public Action<double, IReadOnlyList<double>>? Proposed { get; init; }

    /// <summary>Refuses options that do not suit a system, as a run would.</summary>
    /// <param name="system">The plant's variables, from a model of it.</param>
    /// <exception cref="InputException">A fallback is missing or out of range, or a name is unknown.</exception>
    public void Validate(Dynamics system)
    {
        _ = FallbackInputs(system);
        _ = PlausibleRanges(system);
        if (ResponseTime is not (null or > 0))
        {
            throw InputException.At("response_time", "the response time must be above zero.");
        }
    }

    /// <summary>All the inputs, with the manipulated ones at their fallback.</summary>
    internal double[] FallbackInputs(Dynamics system)
    {
        Input[] manipulated = [.. system.Inputs.Where(u => u.Manipulated)];
        foreach (string name in Fallback.Keys)
        {
            _ = manipulated.Find(name, "manipulated input");
        }

        return [.. system.Inputs.Select(u => u.Manipulated ? FallbackOf(u) : u.Nominal)];
    }

    /// <summary>The plausible range of each signal, then of each input.</summary>
    internal PlausibleRange[] PlausibleRanges(Dynamics system)
    {
        Variable[] variables = [.. system.Signals, .. system.Inputs];
        PlausibleRange[] ranges = [.. variables.Select(PlausibleRange.Around)];
        foreach (var (name, range) in Plausible)
        {
            ranges[variables.Find(name, "state, output or input")] = new PlausibleRange(name, range.Low, range.High);
        }

        return ranges;
    }

    private double FallbackOf(Input input)
    {
        if (!Fallback.TryGetValue(input.Name, out double value))
        {
            throw InputException.At(
                "fallback",
                $"there is no fallback for {input.Name}. "
                + "Give the value that leaves the plant safe when control stops.");
        }

        return input.RequireInRange(value);
    }
}
