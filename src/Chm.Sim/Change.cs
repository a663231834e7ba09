namespace Chm.Sim;

/// <summary>An event with its names checked and turned into indices.</summary>
internal sealed class Change
{
    private readonly (int Index, double Value)[] setpoint, constants, inputs;

    public Change(LoopEvent change, Dynamics system)
    {
        At = change.At >= 0 && change.Constants.Values.Concat(change.Setpoint.Values).All(double.IsFinite)
            ? change.At
            : throw InputException.At("at", "an event needs a time of zero or later, and finite values.");
        string[] disturbances = system.Inputs.Where(u => !u.Manipulated).Names();
        setpoint = [.. change.Setpoint.Select(entry => (system.States.Find(entry.Key, "state"), entry.Value))];
        constants = [.. change.Constants.Select(entry => (system.FindConstant(entry.Key), entry.Value))];
        inputs = [.. change.Inputs.Select(entry => system.Inputs.Find(disturbances[disturbances.Find(entry.Key, "measured disturbance")], "input") is var k ? (k, system.Inputs[k].RequireInRange(entry.Value)) : default)];
    }

    public double At { get; }

    public void Apply(double[] targets, double[] coefficients, double[] input)
    {
        Write(setpoint, targets);
        Write(constants, coefficients);
        Write(inputs, input);
    }

    private static void Write((int Index, double Value)[] values, double[] into)
    {
        foreach (var (index, value) in values)
        {
            into[index] = value;
        }
    }
}
