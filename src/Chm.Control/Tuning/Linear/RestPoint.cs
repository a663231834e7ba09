namespace Chm.Control;

/// <summary>Where to linearise: the steady state nearest a setpoint, or the setpoint if there is none.</summary>
internal sealed class RestPoint
{
    /// <param name="system">The equations.</param>
    /// <param name="ranges">The system whose ranges and bounds apply to the variables that it has.</param>
    /// <param name="values">Targets of signals, and values at which inputs are held, by name.</param>
    /// <param name="coefficients">The system's coefficients, if not its own.</param>
    public RestPoint(
        Dynamics system, Dynamics ranges, IReadOnlyDictionary<string, double> values, double[]? coefficients = null)
    {
        string[] known = [.. system.Signals.Names(), .. system.Inputs.Names()];
        foreach (var (name, value) in values)
        {
            known.Find(name, "state, output or input");
            if (!double.IsFinite(value))
            {
                throw InputException.At(name, $"the value of {name} is not finite. Give a number, or leave it out.");
            }
        }

        Coefficients = coefficients ?? system.Coefficients;
        Frame = FrameHolding(system, ranges, values);
        double[] setpoint = [.. Frame.Signals.Select(signal => values.GetValueOrDefault(signal.Name, double.NaN))];
        var search = new SteadyStateSearch(system, Frame);
        search.Guess(setpoint);
        search.Solve(setpoint, Coefficients);

        IsSteady = search.IsSteady;
        IsAtSetpoint = IsSteady && search.BlockedBy is null;
        State = IsSteady ? search.State : [.. Frame.States.Select(x => values.GetValueOrDefault(x.Name, x.Nominal))];
        Input = IsSteady ? search.Input : Frame.NominalInput;
    }

    /// <summary>The system's variables under the ranges that apply. Its equations mean nothing.</summary>
    public Dynamics Frame { get; }

    public double[] Coefficients { get; }

    public double[] State { get; }

    public double[] Input { get; }

    public bool IsSteady { get; }

    public bool IsAtSetpoint { get; }

    /// <summary>A frame in which the inputs that are given a value are no longer manipulated.</summary>
    private static Dynamics FrameHolding(Dynamics system, Dynamics ranges, IReadOnlyDictionary<string, double> values)
    {
        State[] states = [.. system.States.Select(x => Namesake(x, ranges.States))];
        Output[] outputs = [.. system.Outputs.Select(y => Namesake(y, ranges.Outputs))];
        var inputs = system.Inputs
            .Select(u => Namesake(u, ranges.Inputs))
            .Select(u => values.TryGetValue(u.Name, out double value) ? HeldAt(u, value) : u);
        return Dynamics.AtRest(states, inputs).WithOutputs(outputs.ToDictionary(y => y.Name, _ => "0"), outputs);
    }

    private static T Namesake<T>(T variable, IEnumerable<T> others)
        where T : Variable => others.FirstOrDefault(other => other.Name == variable.Name, variable);

    private static Input HeldAt(Input input, double value) =>
        new(input.Name, Math.Min(input.Low, value), Math.Max(input.High, value))
        {
            Nominal = value,
            Manipulated = false,
        };
}
