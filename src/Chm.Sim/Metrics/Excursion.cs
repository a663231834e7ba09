namespace Chm.Sim.Metrics;

/// <summary>The furthest that a signal went beyond a limit.</summary>
internal readonly record struct Excursion(SignalLimit Limit, double Value)
{
    /// <summary>Keeps this in a table by the limit's name, unless the table has a worse one.</summary>
    public void KeepIfWorst(IDictionary<string, Excursion> worst)
    {
        if (!worst.TryGetValue(Limit.Name, out var known) || Limit.Excess(Value) > Limit.Excess(known.Value))
        {
            worst[Limit.Name] = this;
        }
    }
}
