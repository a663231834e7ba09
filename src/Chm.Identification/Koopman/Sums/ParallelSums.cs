using Chm.Core.Numerics;

namespace Chm.Identification.Koopman.Sums;

/// <summary>Sums batches of rows on several threads, and adds them up in order, so rounding never varies.</summary>
internal static class ParallelSums
{
    /// <summary>Each regression's sums over all the batches.</summary>
    /// <param name="batches">The batches, which are enumerated once.</param>
    /// <param name="regressions">The regressions.</param>
    /// <param name="createSums">Makes what one thread needs for one regression.</param>
    /// <param name="added">Told of each batch once it is in the totals.</param>
    public static Dictionary<Regression, FoldedMoments> Over<TBatch>(
        IEnumerable<TBatch> batches,
        Regression[] regressions,
        Func<Regression, IBatchSums<TBatch>> createSums,
        Action<TBatch>? added = null)
    {
        var totals = regressions.ToDictionary(regression => regression, _ => new FoldedMoments());
        Workers.Reduce(batches, CreateWorker, AddToTotals);
        return totals;

        Func<TBatch, Summed<TBatch>> CreateWorker()
        {
            IBatchSums<TBatch>[] byRegression = [.. regressions.Select(createSums)];
            return batch =>
            {
                foreach (var sums in byRegression)
                {
                    sums.Compute(batch);
                }

                return new Summed<TBatch>(batch, byRegression);
            };
        }

        void AddToTotals(Summed<TBatch> summed)
        {
            for (int i = 0; i < regressions.Length; i++)
            {
                summed.ByRegression[i].AddTo(totals[regressions[i]]);
            }

            added?.Invoke(summed.Batch);
        }
    }

    /// <summary>A batch with its sums.</summary>
    private sealed record Summed<TBatch>(TBatch Batch, IBatchSums<TBatch>[] ByRegression);
}
