using Chm.Core.Tables;

namespace Chm.Identification.Vle;

/// <summary>The units of a table of measurements. Where one is not given, the header's is used, or else K, kPa and fractions.</summary>
public sealed record VleUnits
{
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

    /// <summary>These units, completed from a table's header. A column of −1 is absent.</summary>
    internal VleUnits Resolve(Table table, int temperature, int pressure, int fraction) => this with
    {
        Temperature = Agree(table, temperature, Temperature, Units.Temperatures),
        Pressure = Agree(table, pressure, Pressure, Units.Pressures),
        Percent = Percent || (fraction >= 0 && table.UnitOf(fraction).EndsWith('%')),
    };

    private static T Agree<T>(Table table, int column, T? declared, IReadOnlyDictionary<string, T> known)
        where T : struct
    {
        string header = table.Headers.ElementAtOrDefault(column) ?? "", stated = column < 0 ? "" : table.UnitOf(column) is { Length: > 0 } unit ? unit : header.Contains('_') ? header.Split('_')[^1] : "";
        return !known.TryGetValue(stated.Replace(" ", ""), out var found) ? declared ?? default
            : declared is not { } given || given.Equals(found) ? found
            : throw table.Error(0, $"the column {Text.Quote(header)} is in {stated} by its header, but 'units' declares {known.First(entry => entry.Value.Equals(given)).Key}. Correct the unit that is wrong.");
    }
}

/// <summary>One measured equilibrium, in K, kPa and mole fractions. Y is NaN if the vapor was not analysed.</summary>
internal readonly record struct Measurement(double X, double Y, double T, double P)
{
    public bool IsMixture => X is > 0 and < 1;

    public Measurement Mirrored => this with { X = 1 - X, Y = 1 - Y };

    /// <summary>g and g′ = ln(γ₁/γ₂) as the measurement implies them; not finite where it does not.</summary>
    public (double G, double Slope) Excess(Component first, Component second)
    {
        double one = Math.Log(Y * P / (X * first.Antoine.VaporPressure(T))), two = Math.Log((1 - Y) * P / ((1 - X) * second.Antoine.VaporPressure(T)));
        return ((X * one) + ((1 - X) * two), one - two);
    }
}

/// <summary>Measurements at one temperature or one pressure.</summary>
internal sealed record Series(Condition Condition, Measurement[] Rows);

/// <summary>Reads tables of x, y, T and P.</summary>
internal static class VleData
{
    private const int FewestInSeries = 4;

    public static (Measurement[] Rows, VleUnits Units) Read(Table table, VleUnits declared)
    {
        string[] names = ["x", "y", "T", "P"];
        double?[] constants = [null, null, declared.FixedTemperature, declared.FixedPressure];
        int[] columns = table.Find(names, names), present = columns.IndicesWhere(column => column >= 0);
        if (Enumerable.Range(0, 4).FirstOrDefault(i => columns[i] < 0 && constants[i] is null, -1) is >= 0 and int absent)
        {
            throw absent < 2 ? table.NoColumn(names[absent]) : table.NoColumn(names[absent], $"If it is the same in every row, give it as fixed: {{{names[absent]}: value}}.");
        }

        var (units, chunk) = (declared.Resolve(table, columns[2], columns[3], columns[0]), table.Load([.. present.Select(i => columns[i])]));
        var (rows, dropped) = (new List<Measurement>(), new List<long>());
        for (int r = 0; r < chunk.Count; r++)
        {
            double[] v = [.. Enumerable.Range(0, 4).Select(i => columns[i] >= 0 ? chunk.Columns[Array.IndexOf(present, i)][r] : constants[i]!.Value)];
            double whole = units.Percent ? 100 : 1;
            var row = new Measurement(v[0] / whole, v[1] / whole, v[2] + units.Temperature!.Value.Offset(), v[3] * units.Pressure!.Value.Kilopascals());
            string? fault = row.X is > 1 and <= 100 || row.Y is > 1 and <= 100 ? "a mole fraction is above 1. If x and y are in percent, set units: {x: percent}."
                : row.X is < 0 or > 1 || row.Y is < 0 or > 1 ? "a mole fraction is outside 0 to 1. Check which columns are x and y."
                : row.T <= 0 ? "the temperature is not above 0 K. If it is in °C, set units: {T: C}."
                : row.P <= 0 ? "the pressure is not above zero. Give absolute pressures, not gauge."
                : null;
            if (fault is not null)
            {
                throw table.Error(chunk.Lines[r], fault);
            }

            dropped.AddRange(double.IsNaN(row.X + row.T + row.P) ? [chunk.Lines[r]] : []);
            rows.AddRange(double.IsNaN(row.X + row.T + row.P) ? [] : [row]);
        }

        table.NoteRows("rows-dropped", dropped.Count, dropped.FirstOrDefault(), "lacked x, T or P and went unused");
        table.NoteRows("vapor-missing", chunk.Lines, r => double.IsNaN(chunk.Columns[1][r]), "lacked y, so only the pressure was fitted there");
        return ([.. rows], units);
    }

    /// <summary>Sorts rows into isotherms and isobars, the largest first. Rows that belong to none are left out.</summary>
    public static List<Series> Group(IEnumerable<Measurement> measurements)
    {
        var (rest, series) = (measurements.ToList(), new List<Series>());
        while (rest.Count >= FewestInSeries && series.Count < 12)
        {
            var (isothermal, rows) = Core.Numerics.Statistics.Spread(rest.Count, 50).Select(i => rest[i])
                .SelectMany(seed => new[] { (true, rest.FindAll(row => Math.Abs(row.T - seed.T) <= 0.1)), (false, rest.FindAll(row => Math.Abs(row.P - seed.P) <= 0.002 * seed.P)) })
                .MaxBy(candidate => candidate.Item2.Count);
            if (rows.Count < FewestInSeries)
            {
                break;
            }

            double level = Core.Numerics.Statistics.Median(rows.Select(row => isothermal ? row.T : row.P));
            series.Add(new Series(isothermal ? Condition.Isothermal(level) : Condition.Isobaric(level), [.. rows]));
            rest.RemoveAll(rows.ToHashSet().Contains);
        }

        return series;
    }
}
