using Chm.Control;

namespace Chm.Sim;

/// <summary>One end of a state's limits. A state within a thousandth of half its range of it still keeps it.</summary>
internal sealed class StateLimit(Dynamics system, int state, double value, bool upper)
{
    private readonly double slack = 1e-3 * system.StateScale[state];

    public int State => state;

    public double Value => value;

    public string Name { get; } = SteadyState.Describe(system.States[state], value, upper);

    public static StateLimit[] From(Dynamics system, IEnumerable<KeyValuePair<string, (double Low, double High)>> limits) =>
        [.. limits.SelectMany(limit => system.States.Find(limit.Key, "state") is var s ? (StateLimit[])[new(system, s, limit.Value.Low, false), new(system, s, limit.Value.High, true)] : [])
            .Where(limit => double.IsFinite(limit.Value))];

    public bool IsViolated(double[] states) => (upper ? states[state] - value : value - states[state]) > slack;
}
