using Chm.Control;

namespace Chm.Sim;

/// <summary>One end of a state's limits.</summary>
internal sealed class StateLimit(Dynamics system, int state, double value, bool isUpper)
{
    /// <summary>A state that is beyond the limit by this fraction of half its range still keeps it.</summary>
    private const double RelativeSlack = 1e-3;

    private readonly double slack = RelativeSlack * system.StateScale[state];

    /// <summary>The index of the state.</summary>
    public int State => state;

    public double Value => value;

    /// <summary>Such as <c>T ≤ 140</c>.</summary>
    public string Name { get; } = NamedBounds.Describe(system.States[state], value, isUpper);

    /// <summary>The finite ends of some states' limits.</summary>
    public static StateLimit[] From(Dynamics system, IReadOnlyDictionary<string, (double Low, double High)> limits)
    {
        var ends = new List<StateLimit>();
        foreach (var (name, range) in limits)
        {
            int index = system.States.Find(name, "state");
            ends.Add(new StateLimit(system, index, range.Low, isUpper: false));
            ends.Add(new StateLimit(system, index, range.High, isUpper: true));
        }

        return [.. ends.Where(end => double.IsFinite(end.Value))];
    }

    public bool IsViolated(double[] states)
    {
        double excess = isUpper ? states[state] - value : value - states[state];
        return excess > slack;
    }
}
