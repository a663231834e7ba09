namespace Chm.Identification.Koopman;

/// <summary>The coordinates in which basis terms are written.</summary>
public enum Scaling
{
    /// <summary>Deviations from the nominal point, over half the range.</summary>
    Range,

    /// <summary>Plain deviations from the nominal point.</summary>
    None,
}
