namespace Chm.Identification.Vle;

/// <summary>A pure substance.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Antoine">Its vapor pressure.</param>
public sealed record Component(string Name, Antoine Antoine)
{
    private static readonly Lazy<(string Cas, Component Component)[]> Solvents = new(ReadSolvents);

    /// <summary>The liquid's molar volume in cm³/mol, for Wilson's equation. Without it the two volumes count as equal.</summary>
    public double? LiquidVolume { get; init; }

    /// <summary>UNIQUAC's volume r.</summary>
    public double? R { get; init; }

    /// <summary>UNIQUAC's area q.</summary>
    public double? Q { get; init; }

    /// <summary>One of the 27 built-in solvents.</summary>
    /// <param name="nameOrCas">Its name, in any case, or its CAS number.</param>
    /// <exception cref="InputException">It is not built in.</exception>
    public static Component Find(string nameOrCas) => TryFind(nameOrCas)
        ?? throw new InputException($"{Text.Quote(nameOrCas)} is no built-in component. {Text.Suggest(nameOrCas, Solvents.Value.Select(s => s.Component.Name))} For any other, give its 'name' and 'antoine' constants.");

    internal static Component? TryFind(string nameOrCas) =>
        Array.Find(Solvents.Value, s => s.Cas == nameOrCas.Trim() || s.Component.Name.Equals(nameOrCas.Trim(), StringComparison.OrdinalIgnoreCase)).Component;

    internal void Validate()
    {
        if (!(Antoine.B > 0) || Antoine.Range is { } range && !(range.Low < range.High) || LiquidVolume <= 0 || R <= 0 || Q <= 0)
        {
            throw InputException.At("components", $"the constants of {Text.Quote(Name)} are not physical. In log(P) = A − B/(T + C), B is positive; so are the liquid volume, r and q, and a range runs from low to high.");
        }
    }

    internal IEnumerable<Warning> CheckRange(double lowest, double highest)
    {
        double offset = Antoine.Temperature.Offset();
        if (Antoine.Range is var (low, high) && (lowest < low + offset || highest > high + offset))
        {
            yield return new(
                "antoine-range",
                $"The temperatures run from {Text.Number(lowest, 5)} to {Text.Number(highest, 5)} K, but the Antoine constants of {Text.Printable(Name)} hold from {Text.Number(low + offset, 5)} to {Text.Number(high + offset, 5)} K. "
                + "Its vapor pressure is extrapolated: give constants for this range if accuracy matters there.");
        }
    }

    private static (string, Component)[] ReadSolvents()
    {
        using var reader = new StreamReader(typeof(Component).Assembly.GetManifestResourceStream("components.csv")!);
        return [.. reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Where(line => line[0] != '#').Skip(1).Select(line =>
        {
            string[] cells = line.Split(',');
            double[] v = [.. cells.Skip(2).Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
            var antoine = new Antoine(v[0], v[1], v[2], PressureUnit.Pascal, TemperatureUnit.Kelvin) { Range = (v[3], v[4]) };
            return (cells[1], new Component(cells[0], antoine) { LiquidVolume = v[5], R = v[6], Q = v[7] });
        })];
    }
}
