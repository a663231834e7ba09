namespace Chm.Control;

/// <summary>No control: the baseline that every controller has to beat.</summary>
public sealed class ConstantController : IController
{
    private readonly int[] manipulated;
    private readonly double[] values;

    /// <summary>Builds the controller.</summary>
    /// <param name="system">The plant or a model of it; only its variables are used.</param>
    /// <param name="inputs">The values to hold. The default is each input's nominal value.</param>
    public ConstantController(Dynamics system, IReadOnlyDictionary<string, double>? inputs = null)
    {
        Input[] settable = system.ManipulatedInputs();
        manipulated = system.Manipulated;
        values = settable.Nominals();
        foreach (var (name, value) in inputs ?? new Dictionary<string, double>())
        {
            int k = settable.Find(name, "manipulated input");
            values[k] = settable[k].RequireInRange(value);
        }
    }

    /// <inheritdoc/>
    public bool IsMemoryless => true;

    /// <inheritdoc/>
    public void Start(double step)
    {
    }

    /// <inheritdoc/>
    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        for (int k = 0; k < values.Length; k++)
        {
            input[manipulated[k]] = values[k];
        }

        return default;
    }
}
