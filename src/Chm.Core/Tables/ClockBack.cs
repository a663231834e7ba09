namespace Chm.Core.Tables;

/// <summary>What to do where a log's clock goes back.</summary>
public enum ClockBack
{
    /// <summary>Refuse the log, naming the row.</summary>
    Error,

    /// <summary>Start a new episode there.</summary>
    Split,

    /// <summary>Sort the rows by time.</summary>
    Sort,
}
