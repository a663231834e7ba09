using Chm.Core.Tables;

namespace Chm.Identification.Vle;

/// <summary>The measurements of a VLE fit: read from tables of x, y, T and P, converted and checked.</summary>
internal sealed class VleData
{
    private const int FewestMixtures = 4;

    private readonly Binary binary;
    private readonly VleUnits declared;
    private readonly List<Warning> warnings = [];

    public VleData(Binary binary, IReadOnlyList<Table> tables, VleOptions options)
    {
        this.binary = binary;
        declared = options.Units;
        TableOptions = tables[0].Options;
        Train = [.. tables.SelectMany(Read)];
        Validation = [.. options.Validation.SelectMany(Read)];

        int mixtures = Train.Count(row => row.IsMixture);
        if (mixtures < FewestMixtures)
        {
            throw tables[0].Error(
                0, $"there are only {mixtures} rows with 0 < x < 1, and a fit needs at least {FewestMixtures}.");
        }
    }

    public Measurement[] Train { get; }

    public Measurement[] Validation { get; }

    /// <summary>How the training tables were read.</summary>
    public TableOptions TableOptions { get; }

    /// <summary>What reading left out, and what makes the measurements doubtful.</summary>
    public IReadOnlyList<Warning> Warnings() => [.. warnings];

    public IReadOnlyList<string> Describe() =>
    [
        $"{Train.Length} rows; x from {Extent(row => row.X)}, y from {Extent(row => row.Y)}, "
            + $"T from {Extent(row => row.T)} K, P from {Extent(row => row.P)} kPa",
        .. Series.Group(Train).Select(series => $"series: {series.Rows.Length} rows at {series.Condition}"),
    ];

    /// <summary>Why a row cannot be a measurement, or null if it can.</summary>
    private static string? Fault(Measurement row) => row switch
    {
        { X: > 1 and <= 100 } or { Y: > 1 and <= 100 } =>
            "a mole fraction is above 1. If x and y are in percent, set units: {x: percent}.",
        { X: < 0 or > 1 } or { Y: < 0 or > 1 } => "a mole fraction is outside 0 to 1. Check which columns are x and y.",
        { T: <= 0 } => "the temperature is not above 0 K. If it is in °C, set units: {T: C}.",
        { P: <= 0 } => "the pressure is not above zero. Give absolute pressures, not gauge.",
        _ => null,
    };

    private static bool IsIncomplete(Measurement row) => double.IsNaN(row.X + row.T + row.P);

    private Measurement[] Read(Table table)
    {
        var columns = RequireColumns(table);
        var units = TableUnits.Resolve(declared, table, columns);
        var (cells, lines) = columns.Load(table);
        var rows = Array.ConvertAll(cells, row => units.Convert(WithFixedValues(row, columns)));
        for (int r = 0; r < rows.Length; r++)
        {
            if (Fault(rows[r]) is { } fault)
            {
                throw table.Error(lines[r], fault);
            }
        }

        table.NoteRows("rows-dropped", lines, r => IsIncomplete(rows[r]), "lacked x, T or P and went unused");
        table.NoteRows(
            "vapor-missing", lines, r => !rows[r].HasVapor, "lacked y, so only the pressure was fitted there");

        var usable = Array.FindAll(rows, row => !IsIncomplete(row));
        warnings.AddRange(new Plausibility(table, binary.First, binary.Second).Check(usable, units));
        warnings.AddRange(table.Warnings);
        return usable;
    }

    private VleColumns RequireColumns(Table table)
    {
        var columns = VleColumns.Find(table);
        return columns switch
        {
            { X: null } => throw table.NoColumn("x"),
            { Y: null } => throw table.NoColumn("y"),
            { T: null } when declared.FixedTemperature is null => throw NeitherColumnNorFixed("T"),
            { P: null } when declared.FixedPressure is null => throw NeitherColumnNorFixed("P"),
            _ => columns,
        };

        InputException NeitherColumnNorFixed(string name) =>
            table.NoColumn(name, $"If it is the same in every row, give it as fixed: {{{name}: value}}.");
    }

    private Measurement WithFixedValues(Measurement cells, VleColumns columns) => cells with
    {
        T = columns.T is null ? declared.FixedTemperature!.Value : cells.T,
        P = columns.P is null ? declared.FixedPressure!.Value : cells.P,
    };

    private string Extent(Func<Measurement, double> quantity)
    {
        double[] values = [.. Train.Select(quantity).Where(double.IsFinite).DefaultIfEmpty(double.NaN)];
        return $"{Text.Number(values.Min(), 8)} to {Text.Number(values.Max(), 8)}";
    }
}
