using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>One fit among those that are chosen from: the physics alone, or a residual at one λ.</summary>
/// <param name="solution">The fit.</param>
internal sealed class TrajectoryCandidate(TrajectorySolution solution)
{
    private BlockErrors? refitted;

    public TrajectorySolution Solution { get; } = solution.Light();

    public double Lambda => Solution.Problem.Lambda;

    /// <summary>The RMS held-out error over σ: linearised at first, and from real refits once verified.</summary>
    public double Score { get; private set; } = BlockScore.Linearised(solution);

    public bool IsVerified => refitted is not null;

    /// <summary>The held-out errors of real refits.</summary>
    public BlockErrors Verify()
    {
        if (refitted is null)
        {
            refitted = BlockScore.Refitted(Solution);
            Score = refitted.Score;
        }

        return refitted;
    }
}
