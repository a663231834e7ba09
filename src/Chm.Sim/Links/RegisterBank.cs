using Chm.Control;

namespace Chm.Sim.Links;

/// <summary>
/// The registers of a simulated plant. To the loop it is a controller, which shows the readings and returns whatever
/// inputs a client has written. To clients it answers functions 3, 4, 6 and 16.
/// </summary>
internal sealed class RegisterBank : IController
{
    private readonly List<RegisterBinding> bindings;
    private readonly ushort[] holdingRegisters;
    private readonly ushort[] inputRegisters;
    private readonly HashSet<int> writableAddresses = [];
    private readonly HashSet<int> writeOnlyAddresses = [];
    private readonly ModbusWriteFunction writeFunction;
    private readonly Lock gate = new();

    public RegisterBank(Dynamics plant, ModbusLink link)
    {
        bindings = RegisterMap.Bind(link, plant);
        writeFunction = link.WriteFunction;
        int size = bindings.Max(binding => binding.Register.End);
        if (link.Heartbeat is { } heartbeat)
        {
            size = Math.Max(size, heartbeat + 1);
            writableAddresses.Add(heartbeat);
        }

        // A map with no input registers shows its holding registers to function 4 too.
        bool hasInputRegisters = bindings.Exists(binding => binding.Register.IsInputRegister);
        holdingRegisters = new ushort[size];
        inputRegisters = hasInputRegisters ? new ushort[size] : holdingRegisters;

        foreach (var binding in bindings)
        {
            var register = binding.Register;
            register.Encode(binding.Variable.Nominal, WordsOf(register));
            if (binding.IsManipulated)
            {
                writableAddresses.UnionWith(Enumerable.Range(register.Address, register.Words));
            }

            if (register.IsWriteOnly)
            {
                writeOnlyAddresses.UnionWith(Enumerable.Range(register.Address, register.Words));
            }
        }
    }

    public void Start(double step)
    {
    }

    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        lock (gate)
        {
            foreach (var binding in bindings)
            {
                var words = WordsOf(binding.Register);
                if (binding.IsManipulated)
                {
                    input[binding.Index] = binding.Register.Decode(words);
                }
                else
                {
                    double reading = binding.IsSignal ? measurement[binding.Index] : input[binding.Index];
                    binding.Register.Encode(reading, words);
                }
            }
        }

        return default;
    }

    /// <summary>Writes the body of the reply to a request's body, and returns its length.</summary>
    public int Answer(ReadOnlySpan<byte> request, Span<byte> reply)
    {
        lock (gate)
        {
            return (ModbusFunction)request[ModbusBody.FunctionAt] switch
            {
                ModbusFunction.ReadHolding => AnswerRead(holdingRegisters, request, reply),
                ModbusFunction.ReadInput => AnswerRead(inputRegisters, request, reply),
                ModbusFunction.WriteOne when writeFunction != ModbusWriteFunction.MultipleRegisters =>
                    AnswerWriteOne(request, reply),
                ModbusFunction.WriteMany when writeFunction != ModbusWriteFunction.SingleRegister =>
                    AnswerWriteMany(request, reply),
                _ => ModbusBody.Refuse(request, ModbusFault.IllegalFunction, reply),
            };
        }
    }

    private int AnswerRead(ushort[] registers, ReadOnlySpan<byte> request, Span<byte> reply)
    {
        if (request.Length != ModbusBody.ShortLength)
        {
            return ModbusBody.Refuse(request, ModbusFault.IllegalValue, reply);
        }

        int address = ModbusWords.Read(request, ModbusBody.AddressAt);
        int count = ModbusWords.Read(request, ModbusBody.CountAt);
        if (count is < 1 or > ModbusBody.MostRead)
        {
            return ModbusBody.Refuse(request, ModbusFault.IllegalValue, reply);
        }

        bool isWriteOnly =
            registers == holdingRegisters && writeOnlyAddresses.Overlaps(Enumerable.Range(address, count));
        if (address + count > registers.Length || isWriteOnly)
        {
            return ModbusBody.Refuse(request, ModbusFault.IllegalAddress, reply);
        }

        reply[ModbusBody.FunctionAt] = request[ModbusBody.FunctionAt];
        reply[ModbusBody.ReadByteCountAt] = ModbusBody.ByteCount(count);
        ModbusWords.Write(reply, ModbusBody.ReadWordsAt, registers.AsSpan(address, count));
        return ModbusBody.ReadReplyLength(count);
    }

    private int AnswerWriteOne(ReadOnlySpan<byte> request, Span<byte> reply)
    {
        if (request.Length != ModbusBody.ShortLength)
        {
            return ModbusBody.Refuse(request, ModbusFault.IllegalValue, reply);
        }

        return Store(request, ModbusBody.WriteOneWordAt, count: 1, reply);
    }

    private int AnswerWriteMany(ReadOnlySpan<byte> request, Span<byte> reply)
    {
        if (request.Length < ModbusBody.ShortLength)
        {
            return ModbusBody.Refuse(request, ModbusFault.IllegalValue, reply);
        }

        int count = ModbusWords.Read(request, ModbusBody.CountAt);
        if (count is < 1 or > ModbusBody.MostWritten
            || request.Length != ModbusBody.WriteManyLength(count)
            || request[ModbusBody.WriteManyByteCountAt] != ModbusBody.ByteCount(count))
        {
            return ModbusBody.Refuse(request, ModbusFault.IllegalValue, reply);
        }

        return Store(request, ModbusBody.WriteManyWordsAt, count, reply);
    }

    /// <summary>Stores the words of a well-formed write and confirms it, if every address may be written.</summary>
    private int Store(ReadOnlySpan<byte> request, int wordsAt, int count, Span<byte> reply)
    {
        int address = ModbusWords.Read(request, ModbusBody.AddressAt);
        if (!writableAddresses.IsSupersetOf(Enumerable.Range(address, count)))
        {
            return ModbusBody.Refuse(request, ModbusFault.IllegalAddress, reply);
        }

        ModbusWords.Read(request, wordsAt, holdingRegisters.AsSpan(address, count));
        request[..ModbusBody.ShortLength].CopyTo(reply);
        return ModbusBody.ShortLength;
    }

    private Span<ushort> WordsOf(Register register)
    {
        ushort[] registers = register.IsInputRegister ? inputRegisters : holdingRegisters;
        return registers.AsSpan(register.Address, register.Words);
    }
}
