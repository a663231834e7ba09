namespace Chm.Sim.Links;

/// <summary>
/// Who sets an outside plant's inputs. In every mode, a failed link or reading leads to the fallback.
/// </summary>
public enum DeviceMode
{
    /// <summary>The controller.</summary>
    Auto,

    /// <summary>The operator.</summary>
    Manual,

    /// <summary>Nobody: they are kept at the fallback.</summary>
    Fallback,
}
