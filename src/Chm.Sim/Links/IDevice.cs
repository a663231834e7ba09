namespace Chm.Sim.Links;

/// <summary>
/// An outside plant. A method that fails throws <see cref="IOException"/> soon, and the next call tries again.
/// </summary>
public interface IDevice
{
    /// <summary>Reads the plant. Entries that the device does not have are left alone.</summary>
    /// <param name="states">Has an entry for each state and then each output, and receives those measured.</param>
    /// <param name="inputs">Receives the measured disturbances, and the manipulated inputs as they now stand.</param>
    void Read(Span<double> states, Span<double> inputs);

    /// <summary>Sets the manipulated inputs.</summary>
    /// <param name="inputs">All the inputs, in order.</param>
    /// <param name="isFallback">Whether they are the fallback values, and not a controller's.</param>
    void Write(ReadOnlySpan<double> inputs, bool isFallback);
}
