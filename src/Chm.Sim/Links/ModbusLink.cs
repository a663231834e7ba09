namespace Chm.Sim.Links;

/// <summary>A Modbus TCP device and its map of registers.</summary>
/// <param name="Host">The device's name or address.</param>
/// <param name="Registers">The register of every measured state, output and input.</param>
public sealed record ModbusLink(string Host, IReadOnlyDictionary<string, Register> Registers)
{
    /// <summary>The TCP port.</summary>
    public int Port { get; init; } = 502;

    /// <summary>The unit identifier.</summary>
    public int Unit { get; init; } = 1;

    /// <summary>How long to wait for a connection or a reply.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>
    /// A holding register that counts up with every controlled step, so that a PLC can take over when it stops.
    /// </summary>
    public int? Heartbeat { get; init; }

    /// <summary>The functions that a client writes with, and that a server accepts.</summary>
    public ModbusWriteFunction WriteFunction { get; init; }

    /// <summary>Says which addresses look like a manual's register numbers, such as 40001 for address 0.</summary>
    public IReadOnlyList<Warning> Warnings()
    {
        var addresses = Registers.Select(entry => KeyValuePair.Create(entry.Key, entry.Value.Address)).ToList();
        if (Heartbeat is { } heartbeat)
        {
            addresses.Add(KeyValuePair.Create("the heartbeat", heartbeat));
        }

        var warnings = new List<Warning>();
        foreach (var (name, address) in addresses)
        {
            if (RegisterNumbers.HintFor(address) is { } hint)
            {
                warnings.Add(new Warning("register-number", $"The address of {name} is counted from 0. {hint}."));
            }
        }

        return warnings;
    }
}
