namespace Chm.Sim.Links;

/// <summary>How a run on an outside plant went. It is complete once the run has ended.</summary>
public sealed class DeviceOutcome
{
    internal DeviceOutcome()
    {
    }

    /// <summary>The number of steps in which the controller's inputs were written, or would be in a dry run.</summary>
    public long ControlledSteps { get; internal set; }

    /// <summary>The number of steps in which the link or the readings failed.</summary>
    public long FaultySteps { get; internal set; }

    /// <summary>Why the fallback could not be written at the exit, if it could not.</summary>
    public string? ExitFault { get; internal set; }
}
