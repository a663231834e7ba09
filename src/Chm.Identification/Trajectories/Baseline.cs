using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>
/// The physics as the model to beat, on the segments that all models are compared on. Those are an excerpt if the
/// logs are long. A plant with a long memory also starts afresh in each block, or the readings on both sides of a
/// block would give away what happened in it.
/// </summary>
internal sealed class Baseline
{
    // A plant has a long memory if an error fades by fewer e-foldings than this over one block of time.
    private const double LongMemory = 0.5;

    // With fewer readings than this for each starting value, new starts would explain a block by themselves.
    private const int ReadingsPerStart = 5;

    private const int Halves = 2;

    private readonly TrajectorySolution excerpt;

    public Baseline(PhysicsFit fit)
    {
        Fit = fit;
        excerpt = FitExcerpt();
        HasLongMemory = FindLongMemory();
        Physics = new TrajectoryCandidate(HasLongMemory ? FitBlockByBlock() : excerpt);
    }

    /// <summary>The fit to every reading.</summary>
    public PhysicsFit Fit { get; }

    /// <summary>Whether the plant remembers a disturbance for longer than a block of time, as a level does.</summary>
    public bool HasLongMemory { get; }

    public TrajectoryCandidate Physics { get; }

    /// <summary>The segments and blocks that models are compared on, and each signal's σ.</summary>
    public TrajectoryProblem Problem => Physics.Solution.Problem;

    /// <summary>
    /// Whether a hybrid is better when each half of the logs is predicted from the other, in one run. Under a long
    /// memory a small bias of the rates adds up without end, which no short block shows.
    /// </summary>
    public bool LosesLongRunsTo(TrajectoryCandidate hybrid)
    {
        var halves = CutAtBlocks(excerpt.Problem with { BlockCount = Halves });
        return ErrorsOnHalves(hybrid.Solution).WinsEveryBlockOf(ErrorsOnHalves(Physics.Solution));

        BlockErrors ErrorsOnHalves(TrajectorySolution near)
        {
            var problem = halves with { Basis = near.Problem.Basis, Lambda = near.Problem.Lambda };
            return BlockScore.Refitted(Descent.Near(near, problem, Effort.Follow), BlockRange.Each(Halves));
        }
    }

    private static TrajectoryProblem CutAtBlocks(TrajectoryProblem problem) =>
        problem with { Segments = [.. problem.Blocks().Pieces()] };

    private TrajectorySolution FitExcerpt()
    {
        var whole = Fit.Solution.Problem;
        var segments = PhysicsSearch.Excerpt(whole.Segments);
        return segments == whole.Segments ? Fit.Solution : Refit(whole with { Segments = segments });
    }

    private bool FindLongMemory()
    {
        var problem = excerpt.Problem;
        double blockDuration = problem.Segments.Sum(segment => segment.Duration) / problem.BlockCount;
        long starts = (problem.Segments.Count + problem.BlockCount) * problem.Physics.StateCount;
        return !Fit.Segmentation.Restarts
            && problem.Readings > ReadingsPerStart * starts
            && Growth.Rate(excerpt) * blockDuration > -LongMemory;
    }

    private TrajectorySolution FitBlockByBlock()
    {
        var cut = Refit(CutAtBlocks(excerpt.Problem));
        return Refit(Fit.Scales.Reweighted(cut));
    }

    private TrajectorySolution Refit(TrajectoryProblem problem) => Descent.Near(Fit.Solution, problem, Effort.Finish);
}
