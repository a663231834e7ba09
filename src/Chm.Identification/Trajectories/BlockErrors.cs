using MathNet.Numerics.Statistics;

namespace Chm.Identification.Trajectories;

/// <summary>A model's errors in each block of time, when it was refitted without that block.</summary>
/// <param name="blocks">The errors in each block.</param>
/// <param name="noise">σ for each signal.</param>
internal sealed class BlockErrors(SignalErrors[] blocks, double[] noise)
{
    // A gain is no accident if it is this many standard errors over the blocks, or if it halves the score.
    private const double ClearInErrors = 2;
    private const double ClearShare = 0.5;

    private readonly double[] byBlock = [.. blocks.Where(block => block.Read.Length > 0).Select(b => b.RmsOver(noise))];

    public SignalErrors All { get; } = SignalErrors.Join(blocks);

    /// <summary>The RMS error over σ.</summary>
    public double Score => All.RmsOver(noise);

    /// <summary>
    /// Whether this model is better than another from block to block. A residual that has only learned a disturbance
    /// wins in some blocks and loses in others.
    /// </summary>
    public bool SteadilyBeats(BlockErrors other)
    {
        double[] gains = [.. other.byBlock.Zip(byBlock, (theirs, own) => theirs - own)];
        double standardError = ArrayStatistics.StandardDeviation(gains) / Math.Sqrt(gains.Length);
        return Score < ClearShare * other.Score || gains.Average() > ClearInErrors * standardError;
    }

    public bool WinsEveryBlockOf(BlockErrors other) => byBlock.Zip(other.byBlock).All(pair => pair.First < pair.Second);
}
