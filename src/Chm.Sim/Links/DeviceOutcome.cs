namespace Chm.Sim.Links;

/// <summary>How a run on an outside plant went. It is complete once the run has ended.</summary>
public sealed class DeviceOutcome
{
    internal DeviceOutcome()
    {
    }

    /// <summary>The number of steps in which the mode's inputs were written, or would be in a dry run.</summary>
    public long ControlledSteps { get; internal set; }

    /// <summary>The number of steps in which the link or the readings failed.</summary>
    public long FaultySteps { get; internal set; }

    /// <summary>Why the fallback could not be written or confirmed at the exit, if it could not.</summary>
    public string? ExitFault { get; internal set; }

    /// <summary>Faults, overruns, ignored writes, doubted sensors, and a model that stopped fitting.</summary>
    public IReadOnlyList<Warning> Warnings { get; internal set; } = [];
}
