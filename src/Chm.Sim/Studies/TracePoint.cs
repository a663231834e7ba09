namespace Chm.Sim.Studies;

/// <summary>What a figure needs of a sample. A study keeps very many, so the vectors share one array.</summary>
internal readonly struct TracePoint(Sample sample)
{
    private readonly double[] values = [.. sample.SignalValues, .. sample.Targets, .. sample.InputValues];
    private readonly int signalCount = sample.SignalValues.Length;

    public double Time { get; } = sample.Time;

    /// <summary>V; NaN, which is drawn as a gap, if the controller has none.</summary>
    public double Lyapunov { get; } = sample.Status.Lyapunov ?? double.NaN;

    public double Signal(int index) => values[index];

    /// <summary>A signal's target; NaN if it has none.</summary>
    public double Target(int index) => values[signalCount + index];

    public double Input(int index) => values[(2 * signalCount) + index];
}
