using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Static;

/// <summary>The complete rows of a static fit's tables. Each holds the model's inputs, then its output.</summary>
internal sealed class StaticData
{
    private const int FewestRows = 3;

    private readonly StaticRequest request;
    private readonly string[] columnNames;
    private readonly TableRows[] trainParts;
    private readonly TableRows[] validationParts;

    /// <summary>Reads the tables, and checks that the request can be fitted to them.</summary>
    public StaticData(StaticRequest request, IReadOnlyList<Table> tables)
    {
        this.request = request;
        columnNames = [.. request.Inputs, request.Output];
        trainParts = [.. tables.Select(Read)];
        validationParts = [.. request.Options.Validation.Select(Read)];
        Train = Join(trainParts);
        Validation = validationParts.Length > 0 ? Join(validationParts) : null;

        RequireEnoughRows();
        RequireMemory();
        foreach (var part in trainParts)
        {
            RequireFiniteMember(part);
        }

        Ranges = [.. Train.Columns[..^1].Select(TrainingRange.Of)];
    }

    public Chunk Train { get; }

    public Chunk? Validation { get; }

    /// <summary>The range of each input over the training rows.</summary>
    public TrainingRange[] Ranges { get; }

    /// <summary>How the training tables were read.</summary>
    public TableOptions TableOptions => trainParts[0].Table.Options;

    /// <summary>The standard deviation of one input over the training rows.</summary>
    public double InputDeviation(int input) => Deviation(Train.Columns[input]);

    public double OutputDeviation() => Deviation(Train.Columns[^1]);

    /// <summary>A model's RMS error on the validation rows, or null if there are none.</summary>
    public double? ValidationRmse(StaticModel model)
    {
        var errors = new List<double>();
        foreach (var (table, rows) in validationParts)
        {
            var estimates = StaticPrediction.OfRows(model, table, rows);
            errors.AddRange(estimates.Zip(rows.Columns[^1], (estimate, measured) => estimate.Value - measured));
        }

        return errors.Count > 0 ? VectorMath.Rms([.. errors]) : null;
    }

    public IReadOnlyList<string> Describe()
    {
        var ranges = columnNames.Zip(Train.Columns, (name, values) => $"{name} from {TrainingRange.Of(values)}");
        return [$"the {Json.Word(request.Setting)} setting, on {Train.Count} rows; {Text.List(ranges)}"];
    }

    /// <summary>What reading the tables left out.</summary>
    public IReadOnlyList<Warning> Warnings() =>
        [.. trainParts.Concat(validationParts).SelectMany(part => part.Table.Warnings)];

    private static double Deviation(double[] values)
    {
        double mean = values.Average();
        return Math.Sqrt(values.Average(value => (value - mean) * (value - mean)));
    }

    private TableRows Read(Table table) => new(table, table.LoadComplete(table.Require(columnNames)));

    private Chunk Join(TableRows[] parts) => Chunk.Join([.. parts.Select(part => part.Rows)], columnNames.Length);

    private void RequireEnoughRows()
    {
        if (Train.Count < FewestRows)
        {
            throw new InputException(
                $"there are only {Train.Count} complete rows, and a fit needs at least {FewestRows}.",
                trainParts.FirstOrDefault()?.Table.Source);
        }
    }

    private void RequireMemory()
    {
        // The mixture's QP holds each member's error at each row, and square matrices over the members.
        const int SquareMatrices = 4;
        double members = request.InitialMembers.Count;
        double numbers = members * (Train.Count + (SquareMatrices * members));
        SizeLimits.RequireMemory(sizeof(double) * numbers, "This fit", "Use fewer members or rows.");
    }

    /// <summary>Some member must have a value on every row. The fit leaves out those that do not.</summary>
    private void RequireFiniteMember(TableRows part)
    {
        int faultyRow = 0;
        foreach (var member in request.InitialMembers)
        {
            double[] values = request.Relation.Evaluate(part.Rows.Columns, [member.Theta]).Data;
            faultyRow = Array.FindIndex(values, value => !double.IsFinite(value));
            if (faultyRow < 0)
            {
                return;
            }
        }

        throw part.Table.Error(
            part.Rows.Lines[faultyRow],
            "the equation has no finite value on this row. "
            + "Look for a division by zero, or a root or logarithm of a negative number.");
    }

    /// <summary>Rows with the table that they came from, so that an error can name its file.</summary>
    private sealed record TableRows(Table Table, Chunk Rows);
}
