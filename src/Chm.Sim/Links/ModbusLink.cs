namespace Chm.Sim.Links;

/// <summary>A Modbus TCP device and its map of registers.</summary>
/// <param name="Host">The device's name or address.</param>
/// <param name="Registers">The register of every measured state and every input.</param>
public sealed record ModbusLink(string Host, IReadOnlyDictionary<string, Register> Registers)
{
    /// <summary>The TCP port.</summary>
    public int Port { get; init; } = 502;

    /// <summary>The unit identifier.</summary>
    public int Unit { get; init; } = 1;

    /// <summary>How long to wait for a connection or a reply.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>A holding register that counts up with every controlled step, so that a PLC can take over when it stops.</summary>
    public int? Heartbeat { get; init; }

    /// <summary>Checks the map, and returns its entries with each variable's index among the states and then the inputs.</summary>
    internal List<(Variable Variable, int Index, Register Register)> Bind(Dynamics system)
    {
        Variable[] variables = [.. system.States, .. system.Inputs];
        if (Port is < 0 or > 65535 || Unit is < 0 or > 255 || Heartbeat is < 0 or > 65535 || Timeout <= TimeSpan.Zero || Host.Length == 0)
        {
            throw new InputException("a link needs a host, a port and heartbeat from 0 to 65535, a unit from 0 to 255, and a timeout above zero.");
        }

        if (variables.FirstOrDefault(v => v is not State { Measured: false } && !Registers.ContainsKey(v.Name)) is { } unmapped)
        {
            throw InputException.At("registers", $"{unmapped.Name} has no register. Give one for every measured state and every input.");
        }

        var entries = Registers.Select(entry => variables.Find(entry.Key, "state or input") is var i ? (Variable: variables[i], Index: i, Register: entry.Value) : default).ToList();
        var owners = new Dictionary<(bool, int), string> { [(false, Heartbeat ?? -1)] = "the heartbeat" };
        foreach (var (variable, _, register) in entries)
        {
            double[] ends = [register.Raw(variable.Low), register.Raw(variable.High)];
            string? fault = register.Address < 0 || register.Address > 65536 - register.Words ? "is outside the addresses 0 to 65535"
                : !ends.All(raw => raw >= register.RawRange.Low && raw <= register.RawRange.High) ? "cannot hold its whole range. Change the type, 'scale' or 'offset'"
                : register.Words == 1 && Math.Abs(ends[1] - ends[0]) < 1 ? "has no two values within its range. Give a smaller 'scale'"
                : register.IsInputRegister && variable is Input { Manipulated: true } ? "is an input register, which cannot be written. Use a holding register"
                : Enumerable.Range(register.Address, register.Words).Select(address => (register.IsInputRegister, address)).Where(place => !owners.TryAdd(place, variable.Name))
                    .Select(place => $"overlaps that of {owners[place]} at address {place.address}. A float32 takes two addresses").FirstOrDefault();
            if (fault is not null)
            {
                throw InputException.At("registers." + variable.Name, $"the register of {variable.Name} {fault}.");
            }
        }

        return entries;
    }
}
