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
    // A plant has a long memory if an error fades by fewer e-foldings than this over one block of time.
    private const double LongMemory = 0.5;

    // With fewer readings than this for each starting value, new starts would explain a block by themselves.
    private const int ReadingsPerStart = 5;

    /// <summary>The fit on the segments that searches read: an excerpt, if the logs are long.</summary>
    public TrajectorySolution OnExcerpt()
    {
        var segments = PhysicsSearch.Excerpt(Solution.Problem.Segments);
        return segments == Solution.Problem.Segments ? Solution : Refit(Solution.Problem with { Segments = segments });
    }

    /// <summary>Whether the plant remembers a disturbance for longer than a block of time, as a level does.</summary>
    public bool HasLongMemory()
    {
        var excerpt = OnExcerpt();
        var problem = excerpt.Problem;
        double blockDuration = problem.Segments.Sum(segment => segment.Duration) / problem.BlockCount;
        long starts = (problem.Segments.Count + problem.BlockCount) * problem.Physics.StateCount;
        return !Segmentation.Restarts
            && problem.Readings > ReadingsPerStart * starts
            && Growth.Rate(excerpt) * blockDuration > -LongMemory;
    }

    /// <summary>
    /// The fit on the segments that models are compared on. A plant with a long memory starts afresh in each block,
    /// or the readings on both sides of a block would give away what happened in it.
    /// </summary>
    public TrajectorySolution ForScoring()
    {
        var excerpt = OnExcerpt();
        if (!HasLongMemory())
        {
            return excerpt;
        }

        var cut = Refit(excerpt.Problem with { Segments = [.. excerpt.Problem.Blocks().Pieces()] });
        return Refit(Scales.Reweighted(cut));
    }

    private TrajectorySolution Refit(TrajectoryProblem problem) =>
        Descent.From(problem, Solution.CarriedTo(problem), Effort.Finish);
}
