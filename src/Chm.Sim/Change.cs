using Chm.Control;

namespace Chm.Sim;

/// <summary>An event with its names checked and turned into indices.</summary>
internal sealed class Change
{
    private readonly Assignment[] targets;
    private readonly Assignment[] constants;
    private readonly Assignment[] disturbances;
    private readonly double over;

    public Change(LoopEvent change, Dynamics system)
    {
        RequireValidNumbers(change);
        At = change.At;
        over = change.Over;
        targets = [.. change.Setpoint.Select(entry => Target(system, entry.Key, entry.Value))];
        constants = [.. change.Constants.Select(entry => Constant(system, entry.Key, entry.Value))];
        disturbances = [.. change.Inputs.Select(entry => Disturbance(system, entry.Key, entry.Value))];
    }

    public double At { get; }

    public void Apply(Setting setting)
    {
        setting.EventTime = At;
        foreach (var target in targets)
        {
            setting.SetTarget(target.Index, target.Value, At, over);
        }

        foreach (var constant in constants)
        {
            setting.Coefficients[constant.Index] = constant.Value;
        }

        foreach (var disturbance in disturbances)
        {
            setting.SetDisturbance(disturbance.Index, disturbance.Value, At);
        }
    }

    private static void RequireValidNumbers(LoopEvent change)
    {
        bool isFinite = change.Constants.Values.Concat(change.Setpoint.Values).All(double.IsFinite);
        if (!(change.At >= 0 && isFinite))
        {
            throw InputException.At("at", "an event needs a time of zero or later, and finite values.");
        }

        if (!(change.Over >= 0 && double.IsFinite(change.Over)))
        {
            throw InputException.At("over", "a ramp needs a finite length of zero or more.");
        }

        if (change.Over > 0 && change.Setpoint.Count == 0)
        {
            throw InputException.At(
                "over",
                "only a setpoint ramps, and this event has none. Give it one, or put a measured disturbance that "
                + "moves gradually in the 'profile'.");
        }
    }

    private static Assignment Target(Dynamics system, string name, double value)
    {
        int index = system.Signals.Find(name, "state or output");
        if (!Setting.CanHaveTarget(system.Signals[index]))
        {
            throw InputException.At(
                name, $"only the plant has {name}, so no controller can aim at it. Give the target to another signal.");
        }

        return new Assignment(index, value);
    }

    private static Assignment Constant(Dynamics system, string name, double value)
    {
        DeadTimes.RequireCausal(system, name, value);
        return new Assignment(system.FindConstant(name), value);
    }

    private static Assignment Disturbance(Dynamics system, string name, double value)
    {
        int[] indices = system.MeasuredDisturbances();
        int position = indices.Select(k => system.Inputs[k]).Find(name, "measured disturbance");
        int index = indices[position];
        return new Assignment(index, system.Inputs[index].RequireInRange(value));
    }

    /// <summary>A new value for one entry of a vector.</summary>
    private sealed record Assignment(int Index, double Value);
}
