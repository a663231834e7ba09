using System.Collections.ObjectModel;
using Chm.Core.Tables;

namespace Chm.Sim.RealTime;

/// <summary>How a run is tied to the clock.</summary>
public sealed record PacingOptions
{
    /// <summary>Plant seconds to a second of the clock.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>The unit of the schedule's times.</summary>
    public TimeUnit TimeUnit { get; init; } = TimeUnit.Second;

    /// <summary>The clock. The default is the system's.</summary>
    public IClock? Clock { get; init; }

    /// <summary>
    /// Gets every sample, in order, on a thread of its own. If it falls <see cref="Capacity"/> samples behind, a
    /// simulation waits for it, and a run on an outside plant stops with an error.
    /// </summary>
    public Action<Sample>? Recorder { get; init; }

    /// <summary>The most samples that can wait for the recorder, or for one subscriber.</summary>
    public int Capacity { get; init; } = 16_384;

    /// <summary>
    /// Constants that a simulated plant draws uniformly from a range, as in the first run of a study with the same
    /// seed. They mean nothing to an outside plant.
    /// </summary>
    public IReadOnlyDictionary<string, (double Low, double High)> Constants { get; init; } =
        ReadOnlyDictionary<string, (double, double)>.Empty;

    /// <summary>Called on the recorder's thread whenever it has caught up.</summary>
    internal Action? Flush { get; init; }
}
