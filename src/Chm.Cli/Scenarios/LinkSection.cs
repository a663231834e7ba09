using Chm.Sim.Links;

namespace Chm.Cli.Scenarios;

/// <summary>The <c>link</c> section.</summary>
internal sealed class LinkSection
{
    private readonly Node node;
    private readonly Dynamics frame;

    public LinkSection(Node node, Dynamics frame)
    {
        (this.node, this.frame) = (node.Allow(Keys.Link), frame);
        node["type"]?.OneOf("modbus-tcp");
        var link = new ModbusLink(node["host"]?.String() ?? "127.0.0.1", node.Require("registers", "each variable's {address, type}").Map(Register));
        Link = link with
        {
            Port = node["port"]?.Integer(0) ?? link.Port,
            Unit = node["unit"]?.Integer(0) ?? link.Unit,
            Timeout = node["timeout"] is { } timeout ? TimeSpan.FromSeconds(Math.Min(timeout.Positive(), 600)) : link.Timeout,
            Heartbeat = node["heartbeat"]?.Integer(0),
        };
        node.Guard(() => Link.Bind(frame));
        _ = node["fallback"] is null ? null : Safety();
    }

    public ModbusLink Link { get; }

    public DeviceOptions Safety()
    {
        var fallback = node.Require("fallback", "the value of each input that leaves the plant safe, which is written on a fault and at every exit");
        var options = new DeviceOptions(fallback.Numbers());
        fallback.Guard(() => options.FallbackInputs(frame));
        return options with
        {
            HoldSteps = node["hold_steps"]?.Integer(0) ?? options.HoldSteps,
            Plausible = node["registers"]!.Entries().Where(entry => entry.Node["plausible"] is not null).ToDictionary(entry => entry.Name, entry => entry.Node["plausible"]!.Range(mayBeOpen: true)),
        };
    }

    private Register Register(Node entry) => new(entry.Allow(Keys.Register).Require("address", "the register's number, from 0").Integer(0), entry["type"]?.Word<RegisterType>() ?? default)
    {
        Scale = entry["scale"]?.Number() ?? 1,
        Offset = entry["offset"]?.Number() ?? 0,
        LowWordFirst = (entry["word_order"] ?? node["word_order"])?.OneOf("high-first low-first") == "low-first",
        IsInputRegister = entry["table"]?.OneOf("holding input") == "input",
    };
}
