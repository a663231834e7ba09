using Chm.Core.Tables;

namespace Chm.Identification.Vle;

/// <summary>Applies a VLE model to the rows of a table. See <see cref="VleModel.Predict"/>.</summary>
internal sealed class VlePrediction(VleModel model, Table table)
{
    // In kPa. A temperature that gives less was most likely meant in °C.
    private const double LeastCrediblePressure = 1e-6;

    private static readonly string[] OutputColumns = ["x", "y", "T", "P", "gamma1", "gamma2"];

    private readonly VleColumns columns = VleColumns.Find(table);

    private bool GivesLiquid => columns.X is not null;

    /// <summary>
    /// A table with all four columns, or with the training data's own headers, is in that data's units.
    /// </summary>
    private bool IsLikeTraining => columns.HasAll || table.Options.Columns.Any(column => column.Key != column.Value);

    public Table Run()
    {
        RequireColumns();
        var units = TableUnits.Resolve(IsLikeTraining ? model.Units : new VleUnits(), table, columns);

        // Beside x, a column of y is not read, so it may hold anything.
        var (cells, lines) = (GivesLiquid ? columns with { Y = null } : columns).Load(table);
        Equilibrium?[] points = [.. cells.Select((row, r) => Predict(units.Convert(row), lines[r]))];
        table.NoteRows("input-missing", lines, r => points[r] is null, "lacked a value, so the prediction is empty");
        RequireCrediblePressures(points, lines);

        var predictions = MemoryTable.FromRows("prediction", OutputColumns, Array.ConvertAll(points, OutputRow));
        foreach (var doubt in Doubts(points))
        {
            predictions.Note(doubt);
        }

        return predictions;
    }

    private static Condition? ConditionOf(Measurement row) => row switch
    {
        { T: not double.NaN } => Condition.Isothermal(row.T),
        { P: not double.NaN } => Condition.Isobaric(row.P),
        _ => null,
    };

    private static double[] OutputRow(Equilibrium? prediction) => prediction is { } point
        ? [point.X, point.Y, point.T, point.P, point.Gamma1, point.Gamma2]
        : Array.ConvertAll(OutputColumns, _ => double.NaN);

    private void RequireColumns()
    {
        const string Needs = "A VLE model needs x, with either T in K or P in kPa.";
        if (columns.Fraction is null)
        {
            throw table.NoColumn("x", Needs);
        }

        if (columns.T is null && columns.P is null)
        {
            throw table.NoColumn("T", Needs);
        }
    }

    /// <summary>Null for a row that lacks a value.</summary>
    private Equilibrium? Predict(Measurement row, long line)
    {
        double fraction = GivesLiquid ? row.X : row.Y;
        try
        {
            if (double.IsNaN(fraction) || ConditionOf(row) is not { } condition)
            {
                return null;
            }

            return GivesLiquid ? model.BubblePoint(fraction, condition) : model.DewPoint(fraction, condition);
        }
        catch (InputException error)
        {
            throw table.Error(line, error.Message);
        }
    }

    private void RequireCrediblePressures(Equilibrium?[] points, long[] lines)
    {
        for (int r = 0; r < points.Length; r++)
        {
            if (points[r] is { P: < LeastCrediblePressure } point)
            {
                throw table.Error(
                    lines[r],
                    $"at {Text.Number(point.T)} K these components have no vapor pressure to speak of. "
                    + "The temperature looks like °C: give it in K, or head the column 'T (C)'.");
            }
        }
    }

    private List<Warning> Doubts(Equilibrium?[] points)
    {
        var doubts = new List<Warning>();
        if (IsLikeTraining && model.Units.NeedsConversion)
        {
            doubts.Add(new Warning(
                "training-units",
                "The table is laid out like the training data, so it was read in that data's units. "
                + "The predictions are in K, kPa and mole fractions."));
        }

        if (points.Min(point => point?.T) is { } lowest && points.Max(point => point?.T) is { } highest)
        {
            doubts.AddRange(model.Check(lowest, highest));
        }

        return doubts;
    }
}
