namespace Chm.Identification.Vle;

/// <summary>A unit of pressure.</summary>
public enum PressureUnit
{
    /// <summary>kPa.</summary>
    Kilopascal,

    /// <summary>Pa.</summary>
    Pascal,

    /// <summary>MPa.</summary>
    Megapascal,

    /// <summary>bar.</summary>
    Bar,

    /// <summary>mbar, or hPa.</summary>
    Millibar,

    /// <summary>Standard atmospheres.</summary>
    Atmosphere,

    /// <summary>mmHg, taken as 1/760 of an atmosphere, like the torr.</summary>
    MillimetreOfMercury,

    /// <summary>Pounds per square inch, absolute.</summary>
    Psi,
}
