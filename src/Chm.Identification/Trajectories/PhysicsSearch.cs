using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>
/// Finds the physics' θ under the robust loss, and whether the plant can be run through a whole log at all. Short
/// runs with starts of their own have wide valleys, so they also lead a whole run into the right one.
/// </summary>
internal sealed class PhysicsSearch
{
    // Searches read this many rows of a long log, in at least this many stretches.
    private const int ExcerptRows = 12_000;
    private const int ExcerptStretches = 6;

    // Rows with a reading in a short run. The second is for a plant that outruns the first.
    private static readonly int[] ShortRuns = [50, 10];

    // The same for the runs that lead from short ones to whole logs.
    private const int MediumRun = 400;

    // A plant is unstable if an error grows by more e-foldings than this over a log. Its runs then last two.
    private const double UnstableFoldings = 4;
    private const double FoldingsPerRun = 2;

    // Short runs say little of slow modes, so a stable model serves all the same if it fits nearly as closely.
    private const double NearlyAsClose = 1.5;

    // It also serves if it follows the readings well, unless short runs are far closer still.
    private const double GoodMisfit = 0.15;
    private const double FarCloser = 10;

    private readonly IReadOnlyList<LoggedRun> logs;
    private readonly SignalScales scales;
    private readonly TrajectoryProblem whole;

    public PhysicsSearch(Dynamics physics, IReadOnlyList<LoggedRun> logs, SignalScales scales)
    {
        this.logs = logs;
        this.scales = scales;
        var problem = new TrajectoryProblem(physics, Segmentation.Unbroken.Cut(logs), scales.First);
        whole = problem with { Segments = Excerpt(problem.Segments), Loss = Loss.Robust };
    }

    public static IReadOnlyList<Segment> Excerpt(IReadOnlyList<Segment> segments) =>
        Segmentation.Excerpt(segments, ExcerptRows, ExcerptStretches);

    /// <summary>Null if the model fails from every start.</summary>
    /// <param name="hints">Values of θ that are worth trying besides the sampled ones.</param>
    public Result? Run(IReadOnlyList<IReadOnlyList<double>> hints)
    {
        var unbroken = new StartSearch(whole, scales).Run(hints);
        if (unbroken is not null && scales.LeavesOnlyNoise(unbroken) && !IsUnstable(Growth.Rate(unbroken)))
        {
            return new Result(unbroken, Segmentation.Unbroken);
        }

        var restarted = FitShortRuns(unbroken is null ? hints : [unbroken.Theta, .. hints]);
        if (restarted is null)
        {
            return unbroken is null ? null : new Result(unbroken, Segmentation.Unbroken);
        }

        unbroken = new[] { unbroken, Lengthen(restarted) }.OfType<TrajectorySolution>().MinBy(scales.Misfit)!;
        double growth = Growth.Rate(restarted);
        bool isUnstable = IsUnstable(growth);
        if (unbroken.IsFinite && (!isUnstable || WholeRunsServe(unbroken, restarted)))
        {
            return new Result(unbroken, Segmentation.Unbroken);
        }

        // A model that runs for a while but never to the end is restarted too, as often as it was here.
        double horizon = isUnstable ? FoldingsPerRun / growth : restarted.Problem.Segments.Max(s => s.Duration);
        var segmentation = new Segmentation(horizon);
        var solution = Carry(restarted, Excerpt(segmentation.Cut(logs)));
        return solution.IsFinite ? new Result(solution, segmentation) : null;
    }

    private TrajectorySolution? FitShortRuns(IReadOnlyList<IReadOnlyList<double>> hints) => ShortRuns
        .Select(rows => new StartSearch(whole with { Segments = Cut(rows) }, scales).Run(hints))
        .FirstOrDefault(solution => solution is not null);

    private Segment[] Cut(int rows) => [.. whole.Segments.SelectMany(segment => segment.Cut(rows))];

    private TrajectorySolution Lengthen(TrajectorySolution restarted)
    {
        var medium = Carry(restarted, Cut(MediumRun));
        return Carry(medium.IsFinite ? medium : restarted, whole.Segments);
    }

    private TrajectorySolution Carry(TrajectorySolution solution, IReadOnlyList<Segment> segments)
    {
        var problem = whole with { Segments = segments };
        return new StartSearch(problem, scales).Explore(solution.CarriedTo(problem));
    }

    private bool IsUnstable(double growth) => growth * logs.Max(log => log.Duration) > UnstableFoldings;

    private bool WholeRunsServe(TrajectorySolution unbroken, TrajectorySolution restarted)
    {
        // An unstable model can be steered along a whole log by the last digits of its θ, which proves nothing.
        if (IsUnstable(Growth.Rate(unbroken)))
        {
            return false;
        }

        double misfit = scales.Misfit(unbroken);
        double ratio = misfit / scales.Misfit(restarted);
        return ratio < NearlyAsClose || (misfit < GoodMisfit && ratio < FarCloser);
    }

    /// <param name="Solution">The fit, on an excerpt if the logs are long.</param>
    /// <param name="Segmentation">How the logs have to be cut.</param>
    public sealed record Result(TrajectorySolution Solution, Segmentation Segmentation);
}
