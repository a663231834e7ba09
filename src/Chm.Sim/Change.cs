namespace Chm.Sim;

/// <summary>An event with its names checked and turned into indices.</summary>
internal sealed class Change
{
    private readonly Assignment[] targets;
    private readonly Assignment[] constants;
    private readonly Assignment[] disturbances;

    public Change(LoopEvent change, Dynamics system)
    {
        bool isFinite = change.Constants.Values.Concat(change.Setpoint.Values).All(double.IsFinite);
        if (!(change.At >= 0 && isFinite))
        {
            throw InputException.At("at", "an event needs a time of zero or later, and finite values.");
        }

        At = change.At;
        targets = [.. change.Setpoint.Select(entry => Target(system, entry.Key, entry.Value))];
        constants = [.. change.Constants.Select(entry => Constant(system, entry.Key, entry.Value))];
        disturbances = [.. change.Inputs.Select(entry => Disturbance(system, entry.Key, entry.Value))];
    }

    public double At { get; }

    public void Apply(Setting setting)
    {
        Write(targets, setting.Setpoint);
        Write(constants, setting.Coefficients);
        Write(disturbances, setting.Input);
    }

    private static Assignment Target(Dynamics system, string name, double value) =>
        new(system.States.Find(name, "state"), value);

    private static Assignment Constant(Dynamics system, string name, double value) =>
        new(system.FindConstant(name), value);

    private static Assignment Disturbance(Dynamics system, string name, double value)
    {
        int[] indices = system.Inputs.IndicesWhere(u => !u.Manipulated);
        int position = indices.Select(k => system.Inputs[k]).Find(name, "measured disturbance");
        int index = indices[position];
        return new Assignment(index, system.Inputs[index].RequireInRange(value));
    }

    private static void Write(Assignment[] assignments, double[] values)
    {
        foreach (var assignment in assignments)
        {
            values[assignment.Index] = assignment.Value;
        }
    }

    /// <summary>A new value for one entry of a vector.</summary>
    private sealed record Assignment(int Index, double Value);
}
