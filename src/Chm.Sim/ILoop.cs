namespace Chm.Sim;

/// <summary>A loop that takes one step at a time, and knows nothing of the clock.</summary>
internal interface ILoop
{
    /// <summary>The sample of the last step. The next step overwrites it.</summary>
    Sample Current { get; }

    Timeline Timeline { get; }

    /// <summary>Brings the loop to the sample of this index. False if the run has already ended.</summary>
    bool Step(long index);
}
