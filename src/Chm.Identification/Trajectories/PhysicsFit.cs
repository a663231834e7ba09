using Chm.Identification.Logs;
using Chm.Identification.Logs.Spoilage;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>The best single member of the physics, fitted to the readings that are not spoiled.</summary>
/// <param name="Screened">The logs, and what was taken out of them.</param>
/// <param name="Segmentation">How they are cut into runs.</param>
/// <param name="Scales">How the signals are weighed.</param>
/// <param name="Solution">The fit to every reading.</param>
internal sealed record PhysicsFit(
    ScreenedLogs Screened,
    Segmentation Segmentation,
    SignalScales Scales,
    TrajectorySolution Solution);
