namespace Chm.Sim.Links;

/// <summary>
/// An outside plant behind Modbus TCP. Neighbouring registers travel in one request, so they belong to one moment.
/// </summary>
public sealed class ModbusDevice : IDevice, IDisposable
{
    private readonly ModbusClient client;
    private readonly List<RegisterBlock> blocksToRead;
    private readonly List<RegisterBlock> blocksToWrite;
    private readonly List<RegisterBinding> bindings;
    private readonly RegisterBinding[] inputBindings;
    private readonly int? heartbeatAddress;
    private ushort heartbeat;

    /// <summary>Checks the map of registers. It connects at the first read.</summary>
    /// <param name="system">The plant's variables, from a model of it.</param>
    /// <param name="link">The device and its registers.</param>
    /// <exception cref="InputException">
    /// A register is missing, overlaps another, or cannot hold its variable's range.
    /// </exception>
    public ModbusDevice(Dynamics system, ModbusLink link)
    {
        bindings = RegisterMap.Bind(link, system);
        client = new ModbusClient(link);
        blocksToRead = RegisterBlock.Group(bindings.Where(binding => binding.IsReadable));
        blocksToWrite = RegisterBlock.Group(bindings.Where(binding => binding.IsManipulated));
        inputBindings = [.. bindings.Where(binding => !binding.IsSignal).OrderBy(binding => binding.Index)];
        heartbeatAddress = link.Heartbeat;
    }

    /// <inheritdoc/>
    /// <remarks>A refusal is thrown only once the rest has been read, so that a fallback can be confirmed.</remarks>
    public void Read(Span<double> states, Span<double> inputs)
    {
        IOException? firstRefusal = null;
        foreach (var block in blocksToRead)
        {
            try
            {
                block.Read(client, states, inputs);
            }
            catch (ModbusRefusalException refusal)
            {
                firstRefusal ??= refusal;
            }
        }

        if (firstRefusal is not null)
        {
            throw firstRefusal;
        }
    }

    /// <summary>Reads one variable's register on its own, to check the map.</summary>
    /// <param name="name">The variable.</param>
    /// <param name="plausible">The values to believe. The default is as in <see cref="DeviceOptions"/>.</param>
    /// <exception cref="InputException">It has no register.</exception>
    /// <exception cref="IOException">The device refuses, or does not answer.</exception>
    public RegisterReading Inspect(string name, (double Low, double High)? plausible = null)
    {
        int position = bindings.Select(binding => binding.Variable).Find(name, "variable with a register");
        var (variable, _, register) = bindings[position];
        var range = plausible is var (low, high)
            ? new PlausibleRange(name, low, high)
            : PlausibleRange.Around(variable);
        ushort[] words = new ushort[register.Words];
        client.Read(register.IsInputRegister, register.Address, words);
        return new RegisterReading(register, words, range);
    }

    double IDevice.AsWritten(int input, double value)
    {
        var (variable, _, register) = inputBindings[input];
        Span<ushort> words = stackalloc ushort[register.Words];
        register.Encode(value, words, variable.Low, variable.High);
        return register.Decode(words);
    }

    /// <inheritdoc/>
    /// <remarks>Every input is tried, even if one fails. The heartbeat counts only if none did.</remarks>
    public void Write(ReadOnlySpan<double> inputs, bool isFallback)
    {
        IOException? firstFault = null;
        foreach (var block in blocksToWrite)
        {
            var fault = block.TryWrite(client, inputs);
            firstFault ??= fault;
        }

        if (firstFault is not null)
        {
            throw firstFault;
        }

        if (!isFallback)
        {
            heartbeat++;
            WriteHeartbeat();
        }
    }

    /// <summary>Closes the connection.</summary>
    public void Dispose() => client.Dispose();

    void IDevice.Prepare() => WriteHeartbeat();

    private void WriteHeartbeat()
    {
        if (heartbeatAddress is { } address)
        {
            client.Write(address, heartbeat);
        }
    }
}
