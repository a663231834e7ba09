using Chm.Identification.Logs;
using Chm.Identification.Logs.Spoilage;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>The best single member of the physics, fitted to the readings that are not spoiled.</summary>
/// <param name="Screened">The logs, and what was taken out of them.</param>
/// <param name="Segmentation">How they are cut into runs.</param>
/// <param name="Scales">How the signals are weighed.</param>
/// <param name="Solution">The fit to every reading.</param>
internal sealed record PhysicsFit(
    ScreenedLogs Screened,
    Segmentation Segmentation,
    SignalScales Scales,
    TrajectorySolution Solution)
{
    private const double ClearShare = 0.8;

    /// <summary>Whether a descent from another θ leaves a clearly smaller error.</summary>
    public bool IsClearlyBeatenFrom(double[] theta)
    {
        if (Scales.LeavesOnlyNoise(Solution) || theta.SequenceEqual(Solution.Theta))
        {
            return false;
        }

        var problem = Solution.Problem with { Segments = PhysicsSearch.Excerpt(Solution.Problem.Segments) };
        var own = Descent.Near(Solution, problem, Effort.Follow);
        var start = own.Unknowns with { Fractions = problem.Slots.Fractions(theta) };
        var other = Descent.From(problem, start, Effort.Explore);
        return Scales.Misfit(other) < ClearShare * Scales.Misfit(own);
    }
}
