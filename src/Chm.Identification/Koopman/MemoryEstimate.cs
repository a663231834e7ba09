using Chm.Identification.Koopman.Sums;

namespace Chm.Identification.Koopman;

/// <summary>
/// A rough figure for the memory of a convex fit's sums, which does not depend on the number of rows. It leaves out
/// the logs and the models, so the whole fit can take several times as much.
/// </summary>
internal static class MemoryEstimate
{
    /// <summary>An allowance for the sums that are kept: the folds', their totals, and the QPs on them.</summary>
    private const int KeptCopies = 30;

    /// <summary>Each thread has sums of its own for the five folds, and its working arrays count as one more.</summary>
    private const int CopiesPerThread = 6;

    /// <param name="members">The number of members.</param>
    /// <param name="residual">The regressors of the hybrid model's residual.</param>
    /// <param name="full">The regressors of the black box.</param>
    public static double Bytes(int members, Regressors residual, Regressors full)
    {
        double terms = residual.Basis.Count;
        double memberProducts = (double)members * members;
        double hybridCrossProducts = members * terms * residual.Count;
        double blackBoxCrossProducts = terms * full.Count;
        double oneCopyOfSums = memberProducts + hybridCrossProducts + blackBoxCrossProducts;

        int copies = KeptCopies + (CopiesPerThread * Environment.ProcessorCount);
        double slopeProducts = (double)DerivativeRows.BlockRows * residual.Basis.Slopes.Length * full.Count;
        return sizeof(double) * ((copies * oneCopyOfSums) + slopeProducts);
    }
}
