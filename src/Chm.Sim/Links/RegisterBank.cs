using Chm.Control;

namespace Chm.Sim.Links;

/// <summary>
/// The registers of a simulated plant. To the loop it is a controller, which shows the readings and returns whatever inputs
/// a client has written. To clients it answers functions 3, 4, 6 and 16.
/// </summary>
internal sealed class RegisterBank : IController
{
    private readonly List<(Variable Variable, int Index, Register Register)> entries;
    private readonly ushort[] holding, readOnly;
    private readonly HashSet<int> writable = [];
    private readonly int stateCount;
    private readonly Lock gate = new();

    public RegisterBank(Dynamics plant, ModbusLink link)
    {
        (entries, stateCount) = (link.Bind(plant), plant.StateCount);
        int size = Math.Max(entries.Max(e => e.Register.Address + e.Register.Words), (link.Heartbeat ?? 0) + 1);
        (holding, readOnly) = (new ushort[size], new ushort[size]);
        writable.Add(link.Heartbeat ?? -1);
        foreach (var (variable, _, register) in entries)
        {
            register.Encode(variable.Nominal, Words(register));
            writable.UnionWith(variable is Input { Manipulated: true } ? Enumerable.Range(register.Address, register.Words) : []);
        }
    }

    public void Start(double step)
    {
    }

    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        lock (gate)
        {
            foreach (var (variable, index, register) in entries)
            {
                if (variable is Input { Manipulated: true })
                {
                    input[index - stateCount] = register.Decode(Words(register));
                }
                else
                {
                    register.Encode(index < stateCount ? measurement[index] : input[index - stateCount], Words(register));
                }
            }
        }

        return default;
    }

    /// <summary>Writes the reply to a request, or an exception reply, and returns its length.</summary>
    public int Answer(ReadOnlySpan<byte> request, Span<byte> reply)
    {
        lock (gate)
        {
            var fault = Serve(request, reply, out int length);
            reply[0] = (byte)(request[0] | (fault == ModbusFault.None ? 0 : 0x80));
            reply[1] = fault == ModbusFault.None ? reply[1] : (byte)fault;
            return fault == ModbusFault.None ? length : 2;
        }
    }

    private Span<ushort> Words(Register register) => (register.IsInputRegister ? readOnly : holding).AsSpan(register.Address, register.Words);

    private ModbusFault Serve(ReadOnlySpan<byte> request, Span<byte> reply, out int length)
    {
        var function = (ModbusFunction)request[0];
        length = 5;
        if (!Enum.IsDefined(function) || request.Length < 5)
        {
            return Enum.IsDefined(function) ? ModbusFault.IllegalValue : ModbusFault.IllegalFunction;
        }

        int address = ModbusFrames.Word(request, 1), count = function == ModbusFunction.WriteOne ? 1 : ModbusFrames.Word(request, 3);
        bool many = function == ModbusFunction.WriteMany, writing = many || function == ModbusFunction.WriteOne;
        if (count < 1 || count > (many ? ModbusFrames.MostWritten : ModbusFrames.MostRead) || request.Length != (many ? 6 + (2 * count) : 5) || (many && request[5] != 2 * count))
        {
            return ModbusFault.IllegalValue;
        }

        if (address + count > holding.Length || (writing && !writable.IsSupersetOf(Enumerable.Range(address, count))))
        {
            return ModbusFault.IllegalAddress;
        }

        if (writing)
        {
            ModbusFrames.Take(request, many ? 6 : 3, holding.AsSpan(address, count));
            request[..5].CopyTo(reply);
            return ModbusFault.None;
        }

        // A map with no input registers shows its holding registers to function 4 too.
        bool separate = function == ModbusFunction.ReadInput && entries.Exists(entry => entry.Register.IsInputRegister);
        (reply[1], length) = ((byte)(2 * count), 2 + (2 * count));
        ModbusFrames.Put(reply, 2, (separate ? readOnly : holding).AsSpan(address, count));
        return ModbusFault.None;
    }
}
