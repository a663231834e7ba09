using Chm.Control;

namespace Chm.Sim.Links;

/// <summary>What an operator asks of a run on an outside plant, with its names and values checked.</summary>
/// <param name="Mode">The mode from the next step on.</param>
/// <param name="Inputs">A value for each input; NaN for one that is to stay where it is.</param>
/// <param name="Description">Its line in the log.</param>
internal sealed record Order(DeviceMode Mode, double[] Inputs, string Description)
{
    /// <exception cref="InputException">A name or a value is wrong, or the mode takes no values.</exception>
    public static Order For(Dynamics system, DeviceMode mode, IReadOnlyDictionary<string, double> values)
    {
        string name = NameOf(mode);
        if (values.Count > 0 && mode != DeviceMode.Manual)
        {
            throw new InputException($"the mode '{name}' takes no values. Choose 'manual' to set an input.");
        }

        double[] inputs = [.. system.Inputs.Select(_ => double.NaN)];
        foreach (var (input, value) in values)
        {
            int k = system.Manipulated[system.ManipulatedInputs().Find(input, "manipulated input")];
            inputs[k] = system.Inputs[k].RequireInRange(value);
        }

        return new Order(mode, inputs, values.Count == 0 ? name : $"{name}, {Describe(values)}");
    }

    public static string NameOf(DeviceMode mode) => mode switch
    {
        DeviceMode.Auto => "auto",
        DeviceMode.Manual => "manual",
        DeviceMode.Fallback => "fallback",
        _ => throw new InputException("the mode must be auto, manual or fallback."),
    };

    /// <summary>Refuses a setpoint outside its signal's range.</summary>
    public static void RequireInRange(Dynamics system, IReadOnlyDictionary<string, double> setpoint)
    {
        foreach (var (name, value) in setpoint)
        {
            var signal = system.Signals[system.Signals.Find(name, "state or output")];
            if (value < signal.Low || value > signal.High)
            {
                throw InputException.At(
                    name,
                    $"the setpoint {Text.Number(value)} is outside the range of {name}. "
                    + $"Choose one from {Text.Number(signal.Low)} to {Text.Number(signal.High)}.");
            }
        }
    }

    public static string Describe(IReadOnlyDictionary<string, double> values) =>
        string.Join(", ", values.Select(entry => $"{entry.Key} = {Text.Exact(entry.Value)}"));
}
