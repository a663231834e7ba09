namespace Chm.Core;

/// <summary>An input u. Its range is a hard bound.</summary>
/// <param name="name">The name that equations and tables use.</param>
/// <param name="low">The lower bound.</param>
/// <param name="high">The upper bound.</param>
public sealed class Input(string name, double low, double high) : Variable(name, low, high)
{
    /// <summary>Whether controllers set this input. If not, it is a measured disturbance.</summary>
    public bool Manipulated { get; init; } = true;

    /// <summary>What this input does between the rows of a log.</summary>
    public Between Between { get; init; }
}
