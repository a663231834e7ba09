namespace Chm.Identification.Vle;

/// <summary>Conversions to K and kPa, in which all of the VLE code works.</summary>
internal static class Units
{
    private const double ZeroCelsius = 273.15;

    /// <summary>What to add to a temperature in this unit to have it in K.</summary>
    public static double Offset(this TemperatureUnit unit) => unit == TemperatureUnit.Celsius ? ZeroCelsius : 0;

    /// <summary>One of this unit, in kPa.</summary>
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

    public static string Symbol(this TemperatureUnit unit) => SymbolIn(VleUnits.TemperatureSymbols, unit);

    public static string Symbol(this PressureUnit unit) => SymbolIn(VleUnits.PressureSymbols, unit);

    /// <summary>A unit's usual spelling, which is the first that is listed.</summary>
    public static string SymbolIn<T>(IReadOnlyDictionary<string, T> symbols, T unit)
        where T : struct, Enum => symbols.First(entry => entry.Value.Equals(unit)).Key;
}
