namespace Chm.Identification.Vle;

/// <summary>A unit of temperature.</summary>
public enum TemperatureUnit
{
    /// <summary>K.</summary>
    Kelvin,

    /// <summary>°C.</summary>
    Celsius,
}
