using Chm.Cli.Scenarios;
using Chm.Sim.Links;

namespace Chm.Cli.Commands;

/// <summary><c>chm check --link</c>: reads each register once and says what it holds. It writes nothing.</summary>
internal sealed class LinkCheck(LinkSection section, ModbusDevice device, Terminal terminal)
{
    /// <summary>As many as a float has.</summary>
    private const int Digits = 7;

    /// <summary>No sensor resolves this share of its range, but a float in the wrong order is often smaller.</summary>
    private const double Negligible = 1e-9;

    public static void Run(DynamicScenario scenario, Terminal terminal)
    {
        var section = scenario.Link!;
        var link = section.Link;
        terminal.Print($"Reading {link.Host}:{link.Port}, unit {link.Unit}. Nothing is written.");
        terminal.Warn(link.Warnings());

        using var device = new ModbusDevice(section.Frame, link);
        var check = new LinkCheck(section, device, terminal);
        Variable[] variables = [.. section.Frame.Signals, .. section.Frame.Inputs];
        var faulty = new List<string>();
        foreach (var variable in variables.Where(variable => link.Registers.ContainsKey(variable.Name)))
        {
            terminal.Cancellation.ThrowIfCancellationRequested();
            if (!check.Show(variable))
            {
                faulty.Add(variable.Name);
            }
        }

        if (faulty.Count > 0)
        {
            throw new IOException(
                $"the link gives no plausible value of {Text.List(faulty)}. "
                + "Check the address, table, type, scale and byte order against the device's manual");
        }

        terminal.Print("Every register that can be read holds a plausible value.");
    }

    /// <summary>What is odd about a reading; null if nothing is.</summary>
    private static string? DoubtAbout(RegisterReading reading, Variable variable)
    {
        double value = reading.Value;
        if (!reading.IsPlausible)
        {
            return "implausible";
        }

        if (value < variable.Low || value > variable.High)
        {
            return "outside its range";
        }

        return value != 0 && Math.Abs(value) < Negligible * (variable.High - variable.Low) ? "nearly zero" : null;
    }

    /// <summary>Prints what a variable's register holds. False if it is unreadable or implausible.</summary>
    private bool Show(Variable variable)
    {
        var register = section.Link.Registers[variable.Name];
        string table = register.IsInputRegister ? "input" : "holding";
        string heading = $"{variable.Label}, {Json.Word(register.Type)} at {table} register {register.Address}";
        if (register.IsWriteOnly)
        {
            terminal.Print($"{heading}: write-only, so not read");
            return true;
        }

        RegisterReading reading;
        try
        {
            reading = device.Inspect(variable.Name, section.PlausibleRangeOf(variable.Name));
        }
        catch (IOException error)
        {
            terminal.Print($"{heading}: not read. {error.Message}");
            return false;
        }

        ShowValue(heading, reading, variable);
        return reading.IsPlausible;
    }

    private void ShowValue(string heading, RegisterReading reading, Variable variable)
    {
        string line = $"{heading}: {Text.Number(reading.Value, Digits)}";
        if (DoubtAbout(reading, variable) is not { } doubt)
        {
            terminal.Print(line);
            return;
        }

        var words = reading.Words.Select(word => word.ToString("X4", CultureInfo.InvariantCulture));
        terminal.Print($"{line}, which is {doubt}. It holds {string.Join(' ', words)}, which would be:");
        foreach (var order in ByteOrder.All.Where(order => reading.Words.Count > 1 || !order.LowWordFirst))
        {
            var other = reading.InOrder(order.LowWordFirst, order.LowByteFirst);
            string mark = DoubtAbout(other, variable) is null ? "  ← within its range" : "";
            terminal.Print($"  byte_order: {order.Name}  {Text.Number(other.Value, Digits)}{mark}");
        }
    }
}
