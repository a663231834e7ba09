using Chm.Core.Tables;
using Chm.Identification.Files;
using Chm.Identification.Koopman;
using Chm.Identification.Static;
using Chm.Identification.Vle;

namespace Chm.Cli.Commands;

/// <summary><c>chm predict</c>. Nothing is printed until every row has been predicted.</summary>
internal static class PredictCommand
{
    public static void Run(string modelPath, string tablePath, bool bilinear, Terminal terminal)
    {
        object model = ModelFile.Load<object>(modelPath, (kind, file) => kind switch
        {
            KoopmanFile.Kind => KoopmanFile.Read(file),
            _ when bilinear => throw new InputException("--bilinear is for dynamic models. Leave it out."),
            StaticFile.Kind => StaticFile.Read(file),
            VleFile.Kind => VleFile.Read(file),
            _ => throw file["kind"].Damaged("dynamic, static or vle"),
        });
        var warnings = new List<Warning>();
        var predictions = model switch
        {
            HybridModel dynamic => Predict(tablePath, dynamic.TableOptions, warnings, table => dynamic.Predict(table, bilinear)),
            StaticModel relation => Predict(tablePath, relation.TableOptions, warnings, table => Predict(relation, table)),
            _ => Predict(tablePath, ((VleModel)model).TableOptions, warnings, table => Predict((VleModel)model, table, warnings)),
        };
        CsvWriter.Write(terminal.Output, predictions);
        terminal.Warn(warnings);
    }

    // The training data's column names are used where this table has them, and plain names otherwise.
    private static Table Predict(string path, TableOptions trained, List<Warning> warnings, Func<Table, Table> predict)
    {
        var plain = Table.Read(path, trained with { Columns = new Dictionary<string, string>(), Sheet = null });
        var mapping = trained.Columns.Where(entry => int.TryParse(entry.Value, CultureInfo.InvariantCulture, out int number)
            ? number <= plain.Width && !plain.Headers.Contains(entry.Key)
            : plain.Find([entry.Value])[0] >= 0 || trained.Sheet is not null).ToDictionary();
        var table = Table.Read(path, trained with { Columns = mapping });
        var predictions = predict(table);
        warnings.InsertRange(0, table.Warnings);
        return predictions;
    }

    private static MemoryTable Predict(StaticModel model, Table table)
    {
        int[] columns = table.Require(model.Inputs), order = [.. Enumerable.Range(0, columns.Length).OrderBy(i => columns[i])];
        var rows = table.Load(columns);
        var estimates = model.Predict(table, rows);
        table.NoteRows("extrapolation", rows.Lines, r => estimates[r].IsExtrapolation, "lay outside the training data's range, where the residual fades and only the physics is left");
        table.NoteRows("input-missing", rows.Lines, r => double.IsNaN(estimates[r].Value), "lacked an input, so the prediction is empty");
        return new MemoryTable("prediction", [.. order.Select(i => model.Inputs[i]), model.Output, model.Output + "_stderr"], [.. order.Select(i => rows.Columns[i]), [.. estimates.Select(e => e.Value)], [.. estimates.Select(e => e.StandardError)]]);
    }

    private static MemoryTable Predict(VleModel model, Table table, List<Warning> warnings)
    {
        string[] names = ["x", "y", "T", "P"];
        int[] found = table.Find(names, names);
        int fraction = found[0] >= 0 ? found[0] : found[1];
        if (fraction < 0 || (found[2] < 0 && found[3] < 0))
        {
            throw table.NoColumn(fraction < 0 ? "x" : "T", "A VLE model needs x, with either T in K or P in kPa.");
        }

        // A table with all four columns, or with the training data's own headers, is in the training data's units.
        bool likeTraining = found.All(column => column >= 0) || table.Options.Columns.Any(entry => entry.Key != entry.Value);
        var units = (likeTraining ? model.Units : new VleUnits()).Resolve(table, found[2], found[3], fraction);
        if (likeTraining && model.Units is { Percent: true } or { Temperature: TemperatureUnit.Celsius } or { Pressure: not (null or PressureUnit.Kilopascal) })
        {
            warnings.Add(new("training-units", "The table is laid out like the training data, so it was read in that data's units. The predictions are in K, kPa and mole fractions."));
        }

        var rows = table.Load([fraction, found[2] >= 0 ? found[2] : found[3], found[3] >= 0 ? found[3] : found[2]]);
        var points = Enumerable.Range(0, rows.Count).Select(r =>
        {
            double share = rows.Columns[0][r] / (units.Percent ? 100 : 1), kelvin = found[2] < 0 ? double.NaN : rows.Columns[1][r] + units.Temperature!.Value.Offset();
            double kilopascals = found[3] < 0 ? double.NaN : rows.Columns[2][r] * units.Pressure!.Value.Kilopascals();
            try
            {
                return double.IsNaN(share) || (double.IsNaN(kelvin) && double.IsNaN(kilopascals)) ? new Equilibrium(double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN)
                    : (double.IsNaN(kelvin) ? Condition.Isobaric(kilopascals) : Condition.Isothermal(kelvin)) is var condition && found[0] >= 0 ? model.BubblePoint(share, condition) : model.DewPoint(share, condition);
            }
            catch (InputException error)
            {
                throw table.Error(rows.Lines[r], error.Message);
            }
        }).ToArray();
        table.NoteRows("input-missing", rows.Lines, r => double.IsNaN(points[r].T), "lacked a value, so the prediction is empty");
        if (Array.FindIndex(points, point => point.P < 1e-6) is >= 0 and int frozen)
        {
            throw table.Error(rows.Lines[frozen], $"at {Text.Number(points[frozen].T)} K these components have no vapor pressure to speak of. The temperature looks like °C: give it in K, or head the column 'T (C)'.");
        }

        double[] temperatures = [.. points.Select(point => point.T).Where(double.IsFinite)];
        warnings.AddRange(temperatures.Length == 0 ? [] : model.Check(temperatures.Min(), temperatures.Max()));
        return MemoryTable.FromRows("prediction", ["x", "y", "T", "P", "gamma1", "gamma2"], [.. points.Select(p => new[] { p.X, p.Y, p.T, p.P, p.Gamma1, p.Gamma2 })]);
    }
}
