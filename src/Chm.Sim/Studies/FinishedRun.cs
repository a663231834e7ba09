using Chm.Sim.Metrics;

namespace Chm.Sim.Studies;

/// <summary>All that a run adds to its controller's result. It must be made before the loop starts again.</summary>
internal sealed class FinishedRun(RunMetrics metrics, Trace? trace)
{
    public RunResult Result { get; } = metrics.Result;

    public Offset? Offset { get; } = metrics.FindOffset();

    public double? LastingError { get; } = metrics.FindLastingError();

    public IReadOnlyList<EventWindow> Events { get; } = metrics.Events;

    public IEnumerable<Excursion> Excursions { get; } = metrics.Excursions;

    /// <summary>Null for a run that is not drawn.</summary>
    public Trace? Trace => trace;
}
