namespace Chm.Identification.Koopman.Sums;

/// <summary>One regression's sums over one batch of rows. A thread reuses it from batch to batch.</summary>
internal interface IBatchSums<in TBatch>
{
    /// <summary>Replaces the sums with those over another batch.</summary>
    void Compute(TBatch batch);

    void AddTo(FoldedMoments total);
}
