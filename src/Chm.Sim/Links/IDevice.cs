namespace Chm.Sim.Links;

/// <summary>An outside plant. A method that fails throws <see cref="IOException"/> soon, and the next call tries again.</summary>
public interface IDevice
{
    /// <summary>Reads the plant. Entries that the device does not have are left alone.</summary>
    /// <param name="states">Receives the measured states.</param>
    /// <param name="inputs">Receives the measured disturbances, and the manipulated inputs as they now stand.</param>
    void Read(Span<double> states, Span<double> inputs);

    /// <summary>Sets the manipulated inputs.</summary>
    /// <param name="inputs">All the inputs, in order.</param>
    /// <param name="isFallback">Whether they are the fallback values, and not a controller's.</param>
    void Write(ReadOnlySpan<double> inputs, bool isFallback);
}

/// <summary>What a run on an outside plant does when things go wrong.</summary>
/// <param name="Fallback">A safe value for every manipulated input. It is written after a lasting fault, and at every exit.</param>
public sealed record DeviceOptions(IReadOnlyDictionary<string, double> Fallback)
{
    /// <summary>The number of faulty steps for which the inputs are left as they are.</summary>
    public int HoldSteps { get; init; } = 3;

    /// <summary>The readings that can be believed. The default is the range, widened by its own width on each side.</summary>
    public IReadOnlyDictionary<string, (double Low, double High)> Plausible { get; init; } = new Dictionary<string, (double, double)>();

    /// <summary>Whether to compute the inputs and write nothing, not even the fallback.</summary>
    public bool DryRun { get; init; }

    /// <summary>Told the time of each change between controlling, holding and fallback, and its cause. It is called on the loop's thread.</summary>
    public Action<double, string>? Log { get; init; }

    internal double[] FallbackInputs(Dynamics system)
    {
        Input[] manipulated = [.. system.Inputs.Where(u => u.Manipulated)];
        _ = Fallback.Keys.Select(name => manipulated.Find(name, "manipulated input")).ToList();
        return [.. system.Inputs.Select(u => !u.Manipulated ? u.Nominal
            : Fallback.TryGetValue(u.Name, out double value) ? u.RequireInRange(value)
            : throw InputException.At("fallback", $"there is no fallback for {u.Name}. Give the value that leaves the plant safe when control stops."))];
    }
}
