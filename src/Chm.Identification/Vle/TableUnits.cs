using Chm.Core.Tables;

namespace Chm.Identification.Vle;

/// <summary>The units that one table is in, settled from what was declared and what its header says.</summary>
internal sealed record TableUnits(TemperatureUnit Temperature, PressureUnit Pressure, bool Percent)
{
    public static TableUnits Resolve(VleUnits declared, Table table, VleColumns columns)
    {
        var temperature = Agree(table, columns.T, declared.Temperature, VleUnits.TemperatureSymbols);
        var pressure = Agree(table, columns.P, declared.Pressure, VleUnits.PressureSymbols);
        bool headedPercent = columns.Fraction is { } fraction && table.UnitOf(fraction).EndsWith('%');
        return new TableUnits(
            temperature ?? TemperatureUnit.Kelvin,
            pressure ?? PressureUnit.Kilopascal,
            declared.Percent || headedPercent);
    }

    /// <summary>A row of the table in K, kPa and mole fractions.</summary>
    public Measurement Convert(Measurement cells)
    {
        double whole = Percent ? 100 : 1;
        return new Measurement(
            cells.X / whole, cells.Y / whole, cells.T + Temperature.Offset(), cells.P * Pressure.Kilopascals());
    }

    /// <summary>The unit in a column's header, or else the declared one. The two must not differ.</summary>
    private static T? Agree<T>(Table table, int? column, T? declared, IReadOnlyDictionary<string, T> symbols)
        where T : struct, Enum
    {
        if (column is not { } index)
        {
            return declared;
        }

        string header = table.Headers.ElementAtOrDefault(index) ?? "";
        string stated = table.UnitOf(index);
        if (stated.Length == 0 && header.Contains('_'))
        {
            stated = header.Split('_')[^1];
        }

        if (!symbols.TryGetValue(stated.Replace(" ", ""), out var headed))
        {
            return declared;
        }

        if (declared is { } given && !given.Equals(headed))
        {
            throw table.Error(
                0,
                $"the column {Text.Quote(header)} is in {stated} by its header, "
                + $"but 'units' declares {Units.SymbolIn(symbols, given)}. Correct the unit that is wrong.");
        }

        return headed;
    }
}
