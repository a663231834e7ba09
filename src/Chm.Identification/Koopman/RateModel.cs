using Chm.Core.Equations;
using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.LeastSquares;

namespace Chm.Identification.Koopman;

/// <summary>Predicts the states' rates on rows of x, u and ẋ. Lifted terms are no further measurements.</summary>
internal sealed class RateModel(Dynamics family) : IRowModel
{
    private readonly IBatchEvaluator physics = family.CreateBatch(RowProblem.BlockRows);

    /// <summary>The rates differ in unit and in noise, so each is weighted by its own errors.</summary>
    public static RowProblem Problem(Dynamics family) =>
        new(family.Parameters, () => new RateModel(family), family.StateCount + family.InputCount, family.StateCount)
        {
            WeighsSignals = true,
        };

    public void Predict(Chunk rows, int first, int count, double[][] thetas, Matrix[] values)
    {
        for (int c = 0; c < family.StateCount + family.InputCount; c++)
        {
            rows.Columns[c].AsSpan(first, count).CopyTo(physics.Column(c));
        }

        physics.Load(count);
        for (int j = 0; j < thetas.Length; j++)
        {
            physics.Evaluate(family.CoefficientsAt(thetas[j]));
            for (int s = 0; s < family.StateCount; s++)
            {
                physics.Output(s)[..count].CopyTo(values[s][j]);
            }
        }
    }
}
