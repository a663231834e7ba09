using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>
/// One fit among those that are chosen from: the physics alone, or a residual at one λ. Its scores are RMS held-out
/// errors over σ, which are linearised at first, and come from real refits once it is verified.
/// </summary>
internal sealed class TrajectoryCandidate
{
    private BlockErrors? refitted;

    public TrajectoryCandidate(TrajectorySolution solution)
    {
        Score = BlockScore.Linearised(solution, BlockRange.Each(solution.Problem.BlockCount));
        HalvesScore = BlockScore.Linearised(solution, BlockRange.Halves(solution.Problem.BlockCount));
        Solution = solution.Light();
    }

    public TrajectorySolution Solution { get; }

    /// <summary>The fit of the same basis at the next larger λ.</summary>
    public TrajectoryCandidate? Previous { get; init; }

    public double Lambda => Solution.Problem.Lambda;

    /// <summary>With each block held out, which tries the fit between its data.</summary>
    public double Score { get; private set; }

    /// <summary>With each half of the logs held out, which tries it beyond its data.</summary>
    public double HalvesScore { get; private set; }

    public bool IsVerified => refitted is not null;

    /// <summary>The errors of real refits without each block.</summary>
    public BlockErrors Verify()
    {
        if (refitted is null)
        {
            int blocks = Solution.Problem.BlockCount;
            refitted = BlockScore.Refitted(Solution, BlockRange.Each(blocks));
            Score = refitted.Score;
            HalvesScore = BlockScore.Refitted(Solution, BlockRange.Halves(blocks)).Score;
        }

        return refitted;
    }
}
