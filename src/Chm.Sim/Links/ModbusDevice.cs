namespace Chm.Sim.Links;

/// <summary>An outside plant behind Modbus TCP. Neighbouring registers travel in one request, so they belong to one moment.</summary>
public sealed class ModbusDevice : IDevice, IDisposable
{
    private readonly ModbusClient client;
    private readonly List<Block> reads, writes;
    private readonly int? heartbeat;
    private readonly int stateCount;
    private ushort beat;

    /// <summary>Checks the map of registers. It connects at the first read.</summary>
    /// <param name="system">The plant's variables, from a model of it.</param>
    /// <param name="link">The device and its registers.</param>
    /// <exception cref="InputException">A register is missing, overlaps another, or cannot hold its variable's range.</exception>
    public ModbusDevice(Dynamics system, ModbusLink link)
    {
        var entries = link.Bind(system);
        (client, heartbeat, stateCount) = (new ModbusClient(link), link.Heartbeat, system.StateCount);
        reads = Blocks(entries.Where(entry => entry.Variable is not State { Measured: false }));
        writes = Blocks(entries.Where(entry => entry.Variable is Input { Manipulated: true }));
    }

    /// <inheritdoc/>
    public void Read(Span<double> states, Span<double> inputs)
    {
        foreach (var block in reads)
        {
            var words = block.Buffer.AsSpan(0, block.Length);
            client.Read(block.First.IsInputRegister, block.First.Address, words);
            foreach (var (_, index, register) in block.Entries)
            {
                (index < stateCount ? ref states[index] : ref inputs[index - stateCount]) = register.Decode(words[(register.Address - block.First.Address)..]);
            }
        }
    }

    /// <inheritdoc/>
    public void Write(ReadOnlySpan<double> inputs, bool isFallback)
    {
        foreach (var block in writes)
        {
            var words = block.Buffer.AsSpan(0, block.Length);
            foreach (var (variable, index, register) in block.Entries)
            {
                register.Encode(inputs[index - stateCount], words[(register.Address - block.First.Address)..], variable.Low, variable.High);
            }

            client.Write(block.First.Address, words);
        }

        if (heartbeat is { } address && !isFallback)
        {
            client.Write(address, ++beat);
        }
    }

    /// <summary>Closes the connection.</summary>
    public void Dispose() => client.Dispose();

    private static List<Block> Blocks(IEnumerable<(Variable Variable, int Index, Register Register)> entries)
    {
        var blocks = new List<Block>();
        foreach (var entry in entries.OrderBy(e => (e.Register.IsInputRegister, e.Register.Address)))
        {
            var register = entry.Register;
            if (blocks is not [.., var last] || last.First.IsInputRegister != register.IsInputRegister || last.First.Address + last.Length != register.Address || last.Length + register.Words > ModbusFrames.MostWritten)
            {
                blocks.Add(new Block(register));
            }

            blocks[^1].Entries.Add(entry);
            blocks[^1].Length += register.Words;
        }

        return blocks;
    }

    private sealed record Block(Register First)
    {
        public List<(Variable Variable, int Index, Register Register)> Entries { get; } = [];

        public ushort[] Buffer { get; } = new ushort[ModbusFrames.MostWritten];

        public int Length { get; set; }
    }
}
