namespace Chm.Sim.Links;

/// <summary>Neighbouring registers of one kind, which travel in one request.</summary>
internal sealed class RegisterBlock
{
    private readonly List<RegisterBinding> bindings;
    private readonly bool isInputRegisters;
    private readonly int address;
    private readonly ushort[] words;

    private RegisterBlock(List<RegisterBinding> bindings)
    {
        this.bindings = bindings;
        isInputRegisters = bindings[0].Register.IsInputRegister;
        address = bindings[0].Register.Address;
        words = new ushort[bindings[^1].Register.End - address];
    }

    /// <summary>Groups registers into as few blocks as hold no other address.</summary>
    public static List<RegisterBlock> Group(IEnumerable<RegisterBinding> bindings)
    {
        var ordered = bindings
            .OrderBy(binding => binding.Register.IsInputRegister)
            .ThenBy(binding => binding.Register.Address);

        var groups = new List<List<RegisterBinding>>();
        foreach (var binding in ordered)
        {
            if (groups.Count == 0 || !CanExtend(groups[^1], binding.Register))
            {
                groups.Add([]);
            }

            groups[^1].Add(binding);
        }

        return groups.ConvertAll(group => new RegisterBlock(group));
    }

    public void Read(ModbusClient client, Span<double> signals, Span<double> inputs)
    {
        client.Read(isInputRegisters, address, words);
        foreach (var binding in bindings)
        {
            var values = binding.IsSignal ? signals : inputs;
            values[binding.Index] = binding.Register.Decode(WordsOf(binding.Register));
        }
    }

    /// <summary>Writes all the inputs that the device will take. Returns the first fault, or null.</summary>
    public IOException? TryWrite(ModbusClient client, ReadOnlySpan<double> inputs)
    {
        foreach (var (variable, index, register) in bindings)
        {
            register.Encode(inputs[index], WordsOf(register), variable.Low, variable.High);
        }

        var fault = TryWrite(client, address, words);
        return fault is ModbusRefusalException && bindings.Count > 1 ? TryWriteEach(client) : fault;
    }

    private static IOException? TryWrite(ModbusClient client, int address, ReadOnlySpan<ushort> words)
    {
        try
        {
            client.Write(address, words);
            return null;
        }
        catch (IOException error)
        {
            return error;
        }
    }

    /// <summary>A device refuses a whole request for the sake of one register, and may still take the others.</summary>
    private IOException? TryWriteEach(ModbusClient client)
    {
        IOException? first = null;
        foreach (var binding in bindings)
        {
            var fault = TryWrite(client, binding.Register.Address, WordsOf(binding.Register));
            first ??= fault;
        }

        return first;
    }

    private static bool CanExtend(List<RegisterBinding> group, Register next)
    {
        var first = group[0].Register;
        var last = group[^1].Register;
        return next.IsInputRegister == last.IsInputRegister
            && next.Address == last.End
            && next.End - first.Address <= ModbusBody.MostWritten;
    }

    private Span<ushort> WordsOf(Register register) => words.AsSpan(register.Address - address, register.Words);
}
