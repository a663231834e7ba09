namespace Chm.Identification.Vle;

/// <summary>The built-in components, which components.csv lists with their sources.</summary>
internal static class Solvents
{
    private static readonly Lazy<Solvent[]> All = new(ReadAll);

    public static IEnumerable<string> Names => All.Value.Select(solvent => solvent.Component.Name);

    public static Component? Find(string nameOrCas) =>
        Array.Find(All.Value, solvent => solvent.IsCalled(nameOrCas))?.Component;

    private static Solvent[] ReadAll()
    {
        using var reader = new StreamReader(typeof(Solvents).Assembly.GetManifestResourceStream("components.csv")!);
        string[][] rows =
        [
            .. reader.ReadToEnd()
                .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .Where(line => !line.StartsWith('#'))
                .Select(line => line.Split(',')),
        ];
        string[] header = rows[0];
        return Array.ConvertAll(rows[1..], cells => Read(header, cells));
    }

    private static Solvent Read(string[] header, string[] cells)
    {
        var antoine = new Antoine(Number("A"), Number("B"), Number("C"), PressureUnit.Pascal, TemperatureUnit.Kelvin)
        {
            Range = (Number("T_min"), Number("T_max")),
        };
        var component = new Component(Cell("name"), antoine)
        {
            LiquidVolume = Number("liquid_volume"),
            R = Number("r"),
            Q = Number("q"),
        };
        return new Solvent(Cell("cas"), component);

        string Cell(string column) => cells[Array.IndexOf(header, column)];

        double Number(string column) => double.Parse(Cell(column), CultureInfo.InvariantCulture);
    }

    private sealed record Solvent(string Cas, Component Component)
    {
        public bool IsCalled(string nameOrCas) =>
            Cas == nameOrCas || Component.Name.Equals(nameOrCas, StringComparison.OrdinalIgnoreCase);
    }
}
