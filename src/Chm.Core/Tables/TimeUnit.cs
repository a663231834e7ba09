namespace Chm.Core.Tables;

/// <summary>The unit of time of the equations. Each value is the unit's length in seconds.</summary>
public enum TimeUnit
{
    /// <summary>Seconds.</summary>
    Second = 1,

    /// <summary>Minutes.</summary>
    Minute = 60,

    /// <summary>Hours.</summary>
    Hour = 3600,
}
