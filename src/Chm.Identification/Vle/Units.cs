namespace Chm.Identification.Vle;

/// <summary>A unit of temperature.</summary>
public enum TemperatureUnit
{
    /// <summary>K.</summary>
    Kelvin,

    /// <summary>°C.</summary>
    Celsius,
}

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

/// <summary>Conversions to K and kPa, in which all of the VLE code works.</summary>
internal static class Units
{
    public const double ZeroCelsius = 273.15;

    public static readonly IReadOnlyDictionary<string, TemperatureUnit> Temperatures = new OrderedDictionary<string, TemperatureUnit>(StringComparer.OrdinalIgnoreCase)
    {
        ["K"] = TemperatureUnit.Kelvin,
        ["C"] = TemperatureUnit.Celsius,
        ["degC"] = TemperatureUnit.Celsius,
        ["°C"] = TemperatureUnit.Celsius,
        ["celsius"] = TemperatureUnit.Celsius,
        ["kelvin"] = TemperatureUnit.Kelvin,
    };

    public static readonly IReadOnlyDictionary<string, PressureUnit> Pressures = new OrderedDictionary<string, PressureUnit>(StringComparer.OrdinalIgnoreCase)
    {
        ["kPa"] = PressureUnit.Kilopascal,
        ["Pa"] = PressureUnit.Pascal,
        ["MPa"] = PressureUnit.Megapascal,
        ["bar"] = PressureUnit.Bar,
        ["mbar"] = PressureUnit.Millibar,
        ["hPa"] = PressureUnit.Millibar,
        ["atm"] = PressureUnit.Atmosphere,
        ["mmHg"] = PressureUnit.MillimetreOfMercury,
        ["torr"] = PressureUnit.MillimetreOfMercury,
        ["psi"] = PressureUnit.Psi,
    };

    public static double Offset(this TemperatureUnit unit) => unit == TemperatureUnit.Celsius ? ZeroCelsius : 0;

    public static double Kilopascals(this PressureUnit unit) => unit switch
    {
        PressureUnit.Pascal => 1e-3,
        PressureUnit.Megapascal => 1e3,
        PressureUnit.Bar => 100,
        PressureUnit.Millibar => 0.1,
        PressureUnit.Atmosphere => 101.325,
        PressureUnit.MillimetreOfMercury => 101.325 / 760,
        PressureUnit.Psi => 6.894757293168,
        _ => 1,
    };

    public static string Symbol(this TemperatureUnit unit) => Temperatures.First(entry => entry.Value == unit).Key;

    public static string Symbol(this PressureUnit unit) => Pressures.First(entry => entry.Value == unit).Key;
}
