namespace Chm.Sim.Links;

/// <summary>
/// An outside plant. A method that fails throws <see cref="IOException"/> soon, and the next call tries again.
/// </summary>
public interface IDevice
{
    /// <summary>Reads the plant. Entries that the device does not have are left alone.</summary>
    /// <param name="states">Has an entry for each state and then each output, and receives those measured.</param>
    /// <param name="inputs">
    /// Receives the measured disturbances, and the manipulated inputs as they now stand. Those come in as NaN, and
    /// writes of one that is left so are taken on trust.
    /// </param>
    void Read(Span<double> states, Span<double> inputs);

    /// <summary>Sets the manipulated inputs.</summary>
    /// <param name="inputs">All the inputs, in order.</param>
    /// <param name="isFallback">Whether they are the fallback values, and not a controller's.</param>
    void Write(ReadOnlySpan<double> inputs, bool isFallback);

    /// <summary>
    /// Tries whatever control writes besides the inputs, such as a heartbeat. Control begins only once this succeeds.
    /// </summary>
    void Prepare()
    {
    }

    /// <summary>The value that an input has after this one is written, which the device may round.</summary>
    /// <param name="input">Its place among the inputs.</param>
    /// <param name="value">A value within its range.</param>
    double AsWritten(int input, double value) => value;
}
