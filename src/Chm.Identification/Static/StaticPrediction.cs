using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Static;

/// <summary>Applies a static model to the rows of a table.</summary>
internal static class StaticPrediction
{
    /// <summary>See <see cref="StaticModel.Predict(Table)"/>.</summary>
    public static Table OfTable(StaticModel model, Table table)
    {
        int[] columns = table.Require(model.Inputs);
        var rows = table.Load(columns);
        var estimates = OfRows(model, table, rows);
        table.NoteRows(
            "extrapolation",
            rows.Lines,
            r => estimates[r].IsExtrapolation,
            "lay outside the training data's range, where the residual fades and only the physics is left");
        table.NoteRows(
            "input-missing", rows.Lines, r => estimates[r].IsMissing, "lacked an input, so the prediction is empty");

        int[] inTableOrder = [.. Enumerable.Range(0, columns.Length).OrderBy(input => columns[input])];
        var inputNames = inTableOrder.Select(input => model.Inputs[input]);
        var inputValues = inTableOrder.Select(input => rows.Columns[input]);
        double[] values = Array.ConvertAll(estimates, estimate => estimate.Value);
        double[] standardErrors = Array.ConvertAll(estimates, estimate => estimate.StandardError);
        return new MemoryTable(
            "prediction",
            [.. inputNames, model.Output, model.Output + "_stderr"],
            [.. inputValues, values, standardErrors]);
    }

    /// <summary>Predicts at rows of a table whose first columns are the model's inputs.</summary>
    public static Estimate[] OfRows(StaticModel model, Table table, Chunk rows) => Workers.Map(rows.Count, r =>
    {
        double[] x = rows.Row(r)[..model.Inputs.Count];
        try
        {
            return VectorMath.AllFinite(x) ? model.Predict(x) : Estimate.Missing;
        }
        catch (InputException error)
        {
            throw table.Error(rows.Lines[r], error.Message);
        }
    });
}
