namespace Chm.Identification.Koopman;

/// <summary>The states over which the bilinear closure is fitted.</summary>
public enum ClosureSample
{
    /// <summary>A dense sample of the states' ranges.</summary>
    Region,

    /// <summary>The training states.</summary>
    Train,
}
