namespace Chm.Control;

/// <summary>What a controller had to do, or could not do, in one step.</summary>
[Flags]
public enum ControlConditions
{
    /// <summary>Nothing of note.</summary>
    None = 0,

    /// <summary>The control law asked for more than the bounds allow.</summary>
    Saturated = 1,

    /// <summary>By the model, no admissible input makes V decrease here.</summary>
    LyapunovViolated = 2,

    /// <summary>A solver stopped short, and the input is safe but not optimal.</summary>
    NotConverged = 4,

    /// <summary>The state was not finite, so the input was held at its steady value.</summary>
    BadMeasurement = 8,
}
