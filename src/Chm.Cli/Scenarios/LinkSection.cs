using Chm.Sim.Links;

namespace Chm.Cli.Scenarios;

/// <summary>The <c>link</c> section.</summary>
internal sealed class LinkSection
{
    /// <summary>A longer timeout is cut to this, which keeps it within what a socket accepts.</summary>
    private const double LongestTimeoutSeconds = 600;

    private static readonly OrderedDictionary<string, ModbusWriteFunction> WriteFunctions = new()
    {
        ["auto"] = ModbusWriteFunction.Auto,
        ["6"] = ModbusWriteFunction.SingleRegister,
        ["16"] = ModbusWriteFunction.MultipleRegisters,
    };

    private static readonly OrderedDictionary<string, bool> IsInputTable = new()
    {
        ["holding"] = false,
        ["input"] = true,
    };

    private readonly Node node;

    public LinkSection(Node node, Dynamics frame)
    {
        this.node = node.Allow(Keys.Link);
        Frame = frame;
        node["type"]?.OneOf(["modbus-tcp"]);
        Link = ReadLink();
        node.Guard(CheckRegisters);

        // Only control needs a fallback, but one that is given is checked with the rest.
        if (node["fallback"] is not null)
        {
            _ = Safety();
        }
    }

    /// <summary>The variables that a device may have.</summary>
    public Dynamics Frame { get; }

    public ModbusLink Link { get; }

    /// <summary>The readings to believe, if the variable's register says.</summary>
    public (double Low, double High)? PlausibleRangeOf(string name) =>
        ReadPlausibleRanges().TryGetValue(name, out var range) ? range : null;

    public DeviceOptions Safety()
    {
        var fallback = node.Require(
            "fallback",
            "the value of each input that leaves the plant safe, which is written on a fault and at every exit");
        var options = new DeviceOptions(fallback.Numbers());
        fallback.Guard(() => options.Validate(Frame));
        return options with
        {
            HoldSteps = node["hold_steps"]?.Integer(0) ?? options.HoldSteps,
            ResponseTime = node["response_time"]?.Positive(),
            Plausible = ReadPlausibleRanges(),
        };
    }

    private static TimeSpan ReadTimeout(Node seconds) =>
        TimeSpan.FromSeconds(Math.Min(seconds.Positive(), LongestTimeoutSeconds));

    private ModbusLink ReadLink()
    {
        string host = node["host"]?.String() ?? "127.0.0.1";
        var registers = node.Require("registers", "each variable's {address, type}").Map(ReadRegister);
        var defaults = new ModbusLink(host, registers);
        return defaults with
        {
            Port = node["port"]?.Integer(0) ?? defaults.Port,
            Unit = node["unit"]?.Integer(0) ?? defaults.Unit,
            Timeout = node["timeout"] is { } timeout ? ReadTimeout(timeout) : defaults.Timeout,
            Heartbeat = node["heartbeat"]?.Integer(0),
            WriteFunction = node["write_function"]?.OneOf(WriteFunctions) ?? defaults.WriteFunction,
        };
    }

    private Register ReadRegister(Node entry)
    {
        entry.Allow(Keys.Register);
        int address = entry.Require("address", "the register's number, from 0").Integer(0);
        var type = entry["type"]?.Word<RegisterType>() ?? RegisterType.Float32;

        // A device's choice of order is for its 32-bit values. Its single words still go as Modbus prescribes.
        bool isOneWord = type is RegisterType.Int16 or RegisterType.Uint16;
        var linkOrder = ByteOrder.Read(node) ?? ByteOrder.Abcd;
        var order = ByteOrder.Read(entry) ?? (isOneWord ? ByteOrder.Abcd : linkOrder);
        return new Register(address, type)
        {
            Scale = entry["scale"]?.Number() ?? 1,
            Offset = entry["offset"]?.Number() ?? 0,
            LowWordFirst = order.LowWordFirst,
            LowByteFirst = order.LowByteFirst,
            IsWriteOnly = entry["write_only"]?.Flag() ?? false,
            IsInputRegister = entry["table"]?.OneOf(IsInputTable) ?? false,
        };
    }

    // A device checks its map when it is made, and contacts nothing until it is read.
    private void CheckRegisters() => new ModbusDevice(Frame, Link).Dispose();

    private Dictionary<string, (double Low, double High)> ReadPlausibleRanges()
    {
        var ranges = new Dictionary<string, (double Low, double High)>();
        foreach (var (name, register) in node["registers"]!.Entries())
        {
            if (register["plausible"] is { } range)
            {
                ranges[name] = range.Range(mayBeOpen: true);
            }
        }

        return ranges;
    }
}
