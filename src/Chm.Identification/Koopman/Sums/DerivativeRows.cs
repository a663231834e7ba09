using Chm.Core.Tables;
using Chm.Identification.Logs;

namespace Chm.Identification.Koopman.Sums;

/// <summary>Rows of the QP from measured derivatives. Chunks are summed on several threads as they are read.</summary>
internal sealed class DerivativeRows(DerivativeSet data) : QpRows
{
    /// <summary>The rows that are worked on at once: few enough for their values to stay in the cache.</summary>
    public const int BlockRows = 256;

    private const int MostSampledRows = 1000;

    public override double? WindowDuration => null;

    public override int RowsPerMeasurement => 1;

    public override string Activity => "Fitting";

    public override Dictionary<Regression, FoldedMoments> Sum(
        Regression[] regressions,
        bool byFold = false,
        IProgress<string>? progress = null)
    {
        int foldCount = byFold ? Folds.Count : 1;
        long rowsDone = 0;
        return ParallelSums.Over(
            data.Stream(),
            regressions,
            regression => new ChunkSums(regression, foldCount),
            ReportProgress);

        void ReportProgress(Chunk added)
        {
            rowsDone += added.Count;
            progress?.Report($"Fitting: {rowsDone} rows");
        }
    }

    public override IRowBlock[] SampleBlocks(Dynamics family, Regressors regressors)
    {
        var rows = data.ReadSample().Thin(MostSampledRows);
        var block = new DerivativeBlock(new Regression(family, regressors, memberCoefficients: []), rows.Count);
        block.Load(rows);
        return [block];
    }

    /// <summary>One regression's sums over one chunk, by fold.</summary>
    private sealed class ChunkSums(Regression regression, int foldCount) : IBatchSums<Chunk>
    {
        private readonly Moments[] byFold = [.. Enumerable.Range(0, foldCount).Select(_ => regression.NewMoments())];
        private DerivativeBlock? block;

        public void Compute(Chunk chunk)
        {
            // A short table is not worth a whole block.
            int capacity = Math.Min(BlockRows, (chunk.Count / foldCount) + 1);
            if (block is null || block.Capacity < capacity)
            {
                block = new DerivativeBlock(regression, capacity);
            }

            for (int fold = 0; fold < foldCount; fold++)
            {
                byFold[fold].Clear();
                for (int first = fold; first < chunk.Count; first += foldCount * BlockRows)
                {
                    block.Load(chunk, first, stride: foldCount);
                    block.AddTo(byFold[fold]);
                }
            }
        }

        public void AddTo(FoldedMoments total)
        {
            for (int fold = 0; fold < foldCount; fold++)
            {
                total.Add(new Folds(fold, fold), byFold[fold]);
            }
        }
    }
}
