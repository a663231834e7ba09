using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.LeastSquares;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>Predicts a static model's output by its physics alone, on rows that end with that output.</summary>
internal sealed class RelationModel(Relation relation) : IRowModel
{
    // The search for the best single set is made on this many rows at most, before it is finished on them all.
    private const int MostSearchRows = 4000;

    public static SingleFit FitSingle(Relation relation, Chunk rows, Mixture physicsAlone)
    {
        int output = rows.Columns.Length - 1;
        var problem = new RowProblem(relation.Parameters, () => new RelationModel(relation), output, SignalCount: 1);
        var sample = rows.Take(Thinning.Indices(rows.Count, MostSearchRows));
        return new SingleFitter(problem, sample).Fit([rows], rows.Count, physicsAlone);
    }

    public void Predict(Chunk rows, int first, int count, double[][] thetas, Matrix[] values)
    {
        double[][] block = Array.ConvertAll(rows.Columns, column => column[first..(first + count)]);
        var predictions = relation.Evaluate(block, thetas);
        for (int j = 0; j < thetas.Length; j++)
        {
            predictions[j].CopyTo(values[0][j]);
        }
    }
}
