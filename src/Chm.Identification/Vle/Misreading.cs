namespace Chm.Identification.Vle;

/// <summary>A likely mistake in how a table of measurements was declared.</summary>
/// <param name="Remedy">What to tell the user.</param>
/// <param name="Correct">Turns a row as it was read into what it is if this was the mistake.</param>
internal sealed record Misreading(string Remedy, Converter<Measurement, Measurement> Correct)
{
    /// <summary>The mistakes that are possible for a table read in the given units.</summary>
    public static IEnumerable<Misreading> All(TableUnits units, Component first)
    {
        yield return new Misreading(
            $"The components look swapped: x and y must be the fractions of the first, {first.Name}. "
            + "Reverse the order under 'components'.",
            row => row.Mirrored);
        yield return new Misreading(
            "The columns x and y look swapped: x is the liquid and y the vapor. Correct them under 'columns'.",
            row => row.HasVapor ? row with { X = row.Y, Y = row.X } : row);
        if (units.Percent)
        {
            yield return new Misreading(
                "x and y look like fractions, not percent. Remove 'percent' from 'units'.",
                row => row with { X = Math.Min(100 * row.X, 1), Y = Math.Min(100 * row.Y, 1) });
        }

        foreach (var temperature in Enum.GetValues<TemperatureUnit>())
        {
            foreach (var pressure in Enum.GetValues<PressureUnit>())
            {
                var actual = units with { Temperature = temperature, Pressure = pressure };
                if (actual != units)
                {
                    yield return WrongUnits(units, actual);
                }
            }
        }
    }

    private static Misreading WrongUnits(TableUnits assumed, TableUnits actual)
    {
        var sentences = new List<string>();
        if (actual.Temperature != assumed.Temperature)
        {
            sentences.Add(
                $"The temperature looks like {InProse(actual.Temperature)}, not {InProse(assumed.Temperature)}.");
        }

        if (actual.Pressure != assumed.Pressure)
        {
            sentences.Add($"The pressure looks like {actual.Pressure.Symbol()}, not {assumed.Pressure.Symbol()}.");
        }

        sentences.Add($"Set units: {{T: {actual.Temperature.Symbol()}, P: {actual.Pressure.Symbol()}}}.");
        return new Misreading(string.Join(' ', sentences), row => row with
        {
            T = row.T - assumed.Temperature.Offset() + actual.Temperature.Offset(),
            P = row.P / assumed.Pressure.Kilopascals() * actual.Pressure.Kilopascals(),
        });
    }

    private static string InProse(TemperatureUnit unit) => unit == TemperatureUnit.Celsius ? "°C" : "K";
}
