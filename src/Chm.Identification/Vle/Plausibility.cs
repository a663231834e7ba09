using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Vle;

/// <summary>Catches a table in the wrong units or for the wrong component, by asking whether another reading of it fits far better.</summary>
internal static class Plausibility
{
    // A classical equation fits any sound binary to a few percent.
    private const double Sound = 0.015, Poor = 0.05;

    public static IEnumerable<Warning> Check(Table table, Measurement[] measurements, VleUnits units, Component first, Component second)
    {
        var mixtures = measurements.Where(row => row.IsMixture).ToArray();
        Measurement[] rows = [.. Statistics.Spread(mixtures.Length, 60).Select(i => mixtures[i])];
        var binary = new Binary(first, second, ActivityFamily.Wilson, ActivityFamily.Margules);
        double misfit = rows.Length < 3 ? 0 : Misfit(rows);
        if (misfit > Sound)
        {
            var (remedy, better) = Readings(units, first).Select(reading => (reading.Remedy, Misfit: Misfit(Array.ConvertAll(rows, reading.Convert)))).MinBy(reading => reading.Misfit);
            if (better < misfit / 3 && better < 2 * Poor)
            {
                throw table.Error(0, $"these measurements do not fit {first.Name} and {second.Name} as declared. {remedy}");
            }

            if (!(misfit < 5 * Poor))
            {
                throw table.Error(0, $"no activity model comes near these measurements for {first.Name} and {second.Name}. Check the components and their Antoine constants, the units of T and P, and which columns are x and y.");
            }
        }

        var warnings = new List<Warning>();
        if (misfit > Poor)
        {
            warnings.Add(new("poor-fit", $"{table.Source}: the classical equations miss y and P by {Text.Percent(misfit)}. Check the components and units, that x and y are mole and not mass fractions, and whether the liquid splits or the vapor associates."));
        }

        foreach (var row in measurements.Where(row => !row.IsMixture).DistinctBy(row => row.X))
        {
            var pure = row.X == 1 ? first : second;
            if (Math.Abs((row.P / pure.Antoine.VaporPressure(row.T)) - 1) is not < 0.02 and double gap)
            {
                warnings.Add(new("pure-pressure-mismatch", $"{table.Source}: the measured pressure of pure {pure.Name} differs from its Antoine equation by {Text.Percent(gap)}, and that error goes into the activity coefficients. Give constants that match your data."));
            }
        }

        return warnings;

        double Misfit(Measurement[] reading)
        {
            // No liquid's pressure exceeds the sum of the pure ones, and few fall to a tenth of Raoult's.
            double[] ratios = [.. reading.Select(row => row.P / (first.Antoine.VaporPressure(row.T) + second.Antoine.VaporPressure(row.T)))];
            double ideal = Statistics.Median(reading.Select(row => row.P / VleModel.Solve(first, second, row.X, row.T, (0, 0)).P));
            return VectorMath.AllFinite(ratios) && Statistics.Median(ratios) < 1.2 && ideal > 0.1
                ? Enumerable.Range(0, 2).Min(family => new ClassicalProblem(binary, reading).Fit(family).Misfit)
                : double.PositiveInfinity;
        }
    }

    private static IEnumerable<(string Remedy, Converter<Measurement, Measurement> Convert)> Readings(VleUnits units, Component first)
    {
        var (temperature, pressure) = (units.Temperature!.Value, units.Pressure!.Value);
        yield return ($"The components look swapped: x and y must be the fractions of the first, {first.Name}. Reverse the order under 'components'.", row => row.Mirrored);
        yield return ("The columns x and y look swapped: x is the liquid and y the vapor. Correct them under 'columns'.", row => double.IsNaN(row.Y) ? row : row with { X = row.Y, Y = row.X });
        if (units.Percent)
        {
            yield return ("x and y look like fractions, not percent. Remove 'percent' from 'units'.", row => row with { X = Math.Min(100 * row.X, 1), Y = Math.Min(100 * row.Y, 1) });
        }

        foreach (var (t, p) in Enum.GetValues<TemperatureUnit>().SelectMany(t => Enum.GetValues<PressureUnit>().Select(p => (t, p))).Where(pair => pair != (temperature, pressure)))
        {
            string[] causes =
            [
                .. t == temperature ? [] : (string[])[$"The temperature looks like {(t == TemperatureUnit.Celsius ? "°C" : "K")}, not {(t == TemperatureUnit.Celsius ? "K" : "°C")}."],
                .. p == pressure ? [] : (string[])[$"The pressure looks like {p.Symbol()}, not {pressure.Symbol()}."],
            ];
            yield return (
                $"{string.Join(' ', causes)} Set units: {{T: {t.Symbol()}, P: {p.Symbol()}}}.",
                row => row with { T = row.T - temperature.Offset() + t.Offset(), P = row.P / pressure.Kilopascals() * p.Kilopascals() });
        }
    }
}
