namespace Chm.Identification.Vle;

/// <summary>
/// The units of a table of measurements. Where one is not given, the header's is used, or else K, kPa and fractions.
/// </summary>
public sealed record VleUnits
{
    /// <summary>The spellings of temperature units in headers and scenarios. Case does not matter.</summary>
    public static IReadOnlyDictionary<string, TemperatureUnit> TemperatureSymbols { get; } =
        new OrderedDictionary<string, TemperatureUnit>(StringComparer.OrdinalIgnoreCase)
        {
            ["K"] = TemperatureUnit.Kelvin,
            ["C"] = TemperatureUnit.Celsius,
            ["degC"] = TemperatureUnit.Celsius,
            ["°C"] = TemperatureUnit.Celsius,
            ["celsius"] = TemperatureUnit.Celsius,
            ["kelvin"] = TemperatureUnit.Kelvin,
        }.AsReadOnly<string, TemperatureUnit>();

    /// <summary>The spellings of pressure units in headers and scenarios. Case does not matter.</summary>
    public static IReadOnlyDictionary<string, PressureUnit> PressureSymbols { get; } =
        new OrderedDictionary<string, PressureUnit>(StringComparer.OrdinalIgnoreCase)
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
        }.AsReadOnly<string, PressureUnit>();

    /// <summary>The unit of T.</summary>
    public TemperatureUnit? Temperature { get; init; }

    /// <summary>The unit of P.</summary>
    public PressureUnit? Pressure { get; init; }

    /// <summary>Whether x and y are in percent.</summary>
    public bool Percent { get; init; }

    /// <summary>The temperature of every row, for a table without that column.</summary>
    public double? FixedTemperature { get; init; }

    /// <summary>The pressure of every row, for a table without that column.</summary>
    public double? FixedPressure { get; init; }

    /// <summary>Whether any unit is declared to be other than K, kPa and fractions.</summary>
    internal bool NeedsConversion =>
        Percent || Temperature is TemperatureUnit.Celsius || Pressure is not (null or PressureUnit.Kilopascal);
}
