using Chm.Core.Tables;

namespace Chm.Sim.Courses;

/// <summary>A table of times, targets and measured disturbances, read once and then only looked at.</summary>
internal sealed class Profile
{
    private readonly int timeColumn;
    private readonly Chunk rows;

    public Profile(Table table)
    {
        Table = table;
        timeColumn = table.Require([ColumnMatcher.Time], synonyms: ColumnMatcher.Time)[0];
        rows = table.Load([.. Enumerable.Range(0, table.Width)]);
        RequireEveryRow();
        RequireTimesInOrder();
    }

    public Table Table { get; }

    /// <summary>The times of the rows, in order. A time that is repeated makes a step.</summary>
    public double[] Times => rows.Columns[timeColumn];

    /// <summary>Refuses a column that is nothing that a profile can set on this system, or a wrong value.</summary>
    public void Validate(Dynamics system)
    {
        Variable[] settable = [.. system.Signals.Where(Setting.CanHaveTarget), .. Setting.Disturbances(system)];
        int[] columns = Table.Find(settable.Names());
        foreach (int column in Enumerable.Range(0, Table.Width).Except([timeColumn, .. columns]))
        {
            string header = Table.Headers.ElementAtOrDefault(column) ?? "";
            if (header.Length > 0 || !rows.Columns[column].All(double.IsNaN))
            {
                throw Fault(
                    $"the profile's column {Text.Quote(header)} is no state, output or measured disturbance. "
                    + Text.Suggest(header, settable.Names()));
            }
        }

        foreach (var (variable, column) in settable.Zip(columns).Where(found => found.Second >= 0))
        {
            RequireValues(variable, [.. rows.Columns[column].Where(value => !double.IsNaN(value))]);
        }
    }

    /// <summary>For each of these variables its column, or null if it has none.</summary>
    public ProfileColumn?[] ColumnsOf(IReadOnlyList<Variable> variables) =>
        [.. variables.Zip(Table.Find(variables.Names()), ColumnOf)];

    private static InputException Fault(string cause) => InputException.At("profile", cause);

    private static void RequireValues(Variable variable, double[] values)
    {
        if (values.Length == 0 || !values.All(double.IsFinite))
        {
            throw Fault($"the profile's column for {variable.Name} needs finite values. Fill it in, or remove it.");
        }

        if (variable is Input && values.Any(value => value < variable.Low || value > variable.High))
        {
            throw Fault(
                $"the profile takes {variable.Name} outside its range {variable.RangeText}. "
                + "Move it or widen the range.");
        }
    }

    private ProfileColumn? ColumnOf(Variable variable, int column)
    {
        if (column < 0)
        {
            return null;
        }

        double[] values = rows.Columns[column];
        int[] filled = values.IndicesWhere(double.IsFinite);
        var between = variable is Input { Between: Between.Hold } ? Between.Hold : Between.Linear;
        double[] times = Array.ConvertAll(filled, row => Times[row]);
        return new ProfileColumn(times, Array.ConvertAll(filled, row => values[row]), between);
    }

    private void RequireEveryRow()
    {
        if (Table.Warnings is [var skipped, ..])
        {
            throw Fault($"{skipped.Message} Every row of a profile must be readable.");
        }

        if (rows.Count == 0 || Table.Width < 2)
        {
            throw Fault("the profile is empty. Give it rows of t with targets or measured disturbances.");
        }
    }

    private void RequireTimesInOrder()
    {
        for (int row = 0; row < rows.Count; row++)
        {
            if (!double.IsFinite(Times[row]) || Times[row] < (row == 0 ? 0 : Times[row - 1]))
            {
                throw Fault(
                    $"row {row + 1} of the profile has no time, or one that goes back. "
                    + "Give times from 0 on, in order.");
            }
        }
    }
}
