namespace Chm.Sim.Links;

/// <summary>Binds a link's registers to a system's variables, and refuses a map that cannot work.</summary>
internal static class RegisterMap
{
    private const int AddressCount = ushort.MaxValue + 1;

    /// <summary>The link's registers, each with its variable.</summary>
    /// <exception cref="InputException">A setting of the link is out of range, or a register is at fault.</exception>
    public static List<RegisterBinding> Bind(ModbusLink link, Dynamics system)
    {
        Variable[] variables = [.. system.Signals, .. system.Inputs];
        CheckSettings(link);
        CheckAllAreMapped(link, variables);

        var bindings = new List<RegisterBinding>();
        foreach (var (name, register) in link.Registers)
        {
            int position = variables.Find(name, "state, output or input");
            int index = position < system.Signals.Count ? position : position - system.Signals.Count;
            bindings.Add(new RegisterBinding(variables[position], index, register));
        }

        CheckRegisters(bindings, link.Heartbeat);
        return bindings;
    }

    /// <summary>Whether a device has a reading of the variable, as of all but a hidden state.</summary>
    public static bool IsRead(Variable variable) => variable is not State { Measured: false };

    private static void CheckSettings(ModbusLink link)
    {
        if (link.Heartbeat is { } heartbeat and >= AddressCount)
        {
            string cause = RegisterNumbers.WithHint("the heartbeat is outside the addresses 0 to 65535", heartbeat);
            throw InputException.At("heartbeat", cause + ".");
        }

        if (link.Host.Length == 0
            || link.Port is < 0 or > ushort.MaxValue
            || link.Heartbeat < 0
            || link.Unit is < 0 or > byte.MaxValue
            || link.Timeout <= TimeSpan.Zero)
        {
            throw new InputException(
                "a link needs a host, a port and heartbeat from 0 to 65535, a unit from 0 to 255, "
                + "and a timeout above zero.");
        }
    }

    private static void CheckAllAreMapped(ModbusLink link, Variable[] variables)
    {
        foreach (var variable in variables.Where(IsRead))
        {
            if (!link.Registers.ContainsKey(variable.Name))
            {
                throw InputException.At(
                    "registers",
                    $"{variable.Name} has no register. Give one for every measured state, output and input.");
            }
        }
    }

    private static void CheckRegisters(List<RegisterBinding> bindings, int? heartbeat)
    {
        var holdingOwners = new Dictionary<int, string>();
        var inputOwners = new Dictionary<int, string>();
        if (heartbeat is { } address)
        {
            holdingOwners[address] = "the heartbeat";
        }

        foreach (var binding in bindings)
        {
            CheckSuitsVariable(binding);
            ClaimAddresses(binding, binding.Register.IsInputRegister ? inputOwners : holdingOwners);
        }
    }

    private static void CheckSuitsVariable(RegisterBinding binding)
    {
        var register = binding.Register;
        if (register.Address < 0 || register.Address > AddressCount - register.Words)
        {
            throw Fault(binding, RegisterNumbers.WithHint("is outside the addresses 0 to 65535", register.Address));
        }

        double rawAtLow = register.Raw(binding.Variable.Low);
        double rawAtHigh = register.Raw(binding.Variable.High);
        if (!register.CanHold(rawAtLow) || !register.CanHold(rawAtHigh))
        {
            throw Fault(binding, "cannot hold its whole range. Change the type, 'scale' or 'offset'");
        }

        if (register.Type != RegisterType.Float32 && Math.Abs(rawAtHigh - rawAtLow) < 1)
        {
            throw Fault(binding, "has no two values within its range. Give a smaller 'scale'");
        }

        if (register.IsInputRegister && binding.IsManipulated)
        {
            throw Fault(binding, "is an input register, which cannot be written. Use a holding register");
        }

        if (register.IsWriteOnly && !binding.IsManipulated)
        {
            throw Fault(binding, "is write-only, as only that of a manipulated input can be. Remove 'write_only'");
        }
    }

    private static void ClaimAddresses(RegisterBinding binding, Dictionary<int, string> owners)
    {
        for (int address = binding.Register.Address; address < binding.Register.End; address++)
        {
            if (!owners.TryAdd(address, binding.Variable.Name))
            {
                throw Fault(
                    binding,
                    $"overlaps that of {owners[address]} at address {address}. A 32-bit value takes two addresses");
            }
        }
    }

    private static InputException Fault(RegisterBinding binding, string cause)
    {
        string name = binding.Variable.Name;
        return InputException.At("registers." + name, $"the register of {name} {cause}.");
    }
}
