namespace Chm.Sim.Links;

/// <summary>
/// An outside plant behind Modbus TCP. Neighbouring registers travel in one request, so they belong to one moment.
/// </summary>
public sealed class ModbusDevice : IDevice, IDisposable
{
    private readonly ModbusClient client;
    private readonly List<RegisterBlock> blocksToRead;
    private readonly List<RegisterBlock> blocksToWrite;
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
        var bindings = RegisterMap.Bind(link, system);
        client = new ModbusClient(link);
        blocksToRead = RegisterBlock.Group(bindings.Where(binding => RegisterMap.IsRead(binding.Variable)));
        blocksToWrite = RegisterBlock.Group(bindings.Where(binding => binding.IsManipulated));
        heartbeatAddress = link.Heartbeat;
    }

    /// <inheritdoc/>
    public void Read(Span<double> states, Span<double> inputs)
    {
        foreach (var block in blocksToRead)
        {
            block.Read(client, states, inputs);
        }
    }

    /// <inheritdoc/>
    public void Write(ReadOnlySpan<double> inputs, bool isFallback)
    {
        foreach (var block in blocksToWrite)
        {
            block.Write(client, inputs);
        }

        if (heartbeatAddress is { } address && !isFallback)
        {
            heartbeat++;
            client.Write(address, heartbeat);
        }
    }

    /// <summary>Closes the connection.</summary>
    public void Dispose() => client.Dispose();
}
