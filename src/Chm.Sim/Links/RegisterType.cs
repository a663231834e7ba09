using System.Diagnostics.CodeAnalysis;

namespace Chm.Sim.Links;

/// <summary>How a value is stored in 16-bit registers.</summary>
[SuppressMessage("Naming", "CA1720", Justification = "These are the types' names in device manuals.")]
public enum RegisterType
{
    /// <summary>IEEE 754 single precision, in two registers.</summary>
    Float32,

    /// <summary>A signed integer.</summary>
    Int16,

    /// <summary>An unsigned integer.</summary>
    Uint16,

    /// <summary>A signed integer, in two registers.</summary>
    Int32,

    /// <summary>An unsigned integer, in two registers.</summary>
    Uint32,
}
