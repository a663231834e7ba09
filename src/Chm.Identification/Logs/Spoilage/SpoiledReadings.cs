namespace Chm.Identification.Logs.Spoilage;

/// <summary>How readings can fail to be measurements.</summary>
internal enum Fault
{
    /// <summary>A spike or a dropout: the readings leap away from the signal, and back.</summary>
    Outlier,

    /// <summary>The sensor stuck at one value while the signal moved.</summary>
    Frozen,

    /// <summary>A slow sensor's reading was written again on the rows until its next one.</summary>
    Repeated,

    /// <summary>The readings stopped at a limit that the model passes. It may be real, so they are kept.</summary>
    Clipped,
}

/// <summary>Readings of one signal in one log that have the same fault.</summary>
/// <param name="Fault">The fault.</param>
/// <param name="Log">The log as it was read.</param>
/// <param name="Signal">The signal.</param>
/// <param name="Stretches">The log's rows, as runs of consecutive readings.</param>
internal sealed record SpoiledReadings(Fault Fault, LoggedRun Log, int Signal, IReadOnlyList<int[]> Stretches)
{
    public IEnumerable<int> Rows => Stretches.SelectMany(stretch => stretch);

    public bool AreLeftOut => Fault != Fault.Clipped;
}
