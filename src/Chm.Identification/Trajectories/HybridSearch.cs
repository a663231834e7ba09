using Chm.Core.Numerics;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Diagnosis;
using Chm.Identification.Trajectories.Residuals;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>Follows every residual basis along λ from the fitted physics, and chooses one fit of them all.</summary>
internal sealed class HybridSearch
{
    private readonly PhysicsFit fit;
    private readonly KoopmanOptions options;
    private readonly List<TrajectoryCandidate>[] paths;
    private readonly Merit merit;
    private readonly Finalists finalists;

    /// <param name="fit">The physics.</param>
    /// <param name="physics">The same as a candidate, on the rows that the search reads.</param>
    /// <param name="options">The user's choices.</param>
    public HybridSearch(PhysicsFit fit, TrajectoryCandidate physics, KoopmanOptions options)
    {
        this.fit = fit;
        this.options = options;
        Physics = physics;
        var start = physics.Solution;
        int[] exact = start.Problem.Physics.States.IndicesWhere(state => options.Exact.Contains(state.Name));
        var equations = start.Problem.Equations(start.Unknowns);
        bool needsNone = options.Lambdas.Count == 0 && fit.Scales.IsExact(start);
        ResidualBasis[] bases = needsNone
            ? []
            : [.. new ResidualBases(equations, start.Runs, exact, withInputs: !options.AsksForDriftOnly).All()];

        // The largest bases go first, so that the threads end together.
        paths = Workers.Map(bases.Length, i => ResidualPath.Follow(start, bases[^(i + 1)], options.Lambdas));
        Array.Reverse(paths);

        // A user who gives penalties asks for a residual, so the physics alone is then no candidate.
        List<TrajectoryCandidate> hybrids = [.. paths.SelectMany(path => path)];
        List<TrajectoryCandidate> candidates = IsLambdaGiven ? hybrids : [Physics, .. hybrids];
        merit = new Merit(Physics, candidates.MinBy(candidate => candidate.Score)!, fit.Scales);
        finalists = new Finalists(candidates, merit);
    }

    public TrajectoryCandidate Physics { get; }

    private bool IsLambdaGiven => options.Lambdas.Count > 0 && paths.Length > 0;

    /// <param name="lags">What a forgotten lag would explain.</param>
    /// <param name="validationScore">The error on the validation logs, if there are any.</param>
    public TrajectoryCandidate Choose(LagCheck lags, Func<TrajectoryCandidate, double>? validationScore)
    {
        if (!IsLambdaGiven)
        {
            var favourite = finalists.Choose(ChoiceRule.SimplestNearBest);
            if (favourite != Physics && StandsInForLag(favourite, lags))
            {
                favourite = MildestKernel() ?? Physics;
            }

            return favourite == Physics || !fit.HasLongMemory() || WinsLongRuns(favourite) ? favourite : Physics;
        }

        var best = finalists.Choose(ChoiceRule.BestScore);
        return validationScore is null ? best : PathOf(best).MinBy(validationScore)!;
    }

    /// <summary>Whether another model beats a candidate as clearly as a residual has to beat the physics.</summary>
    public bool IsBeatenBy(TrajectoryCandidate chosen, BlockErrors other) =>
        Ranking.NearBest * merit.AboveNoise(other.Score) < merit.Of(chosen)
        && (!merit.DoubtsTheForm || fit.Scales.AreOnlyNoise(other.All))
        && other.SteadilyBeats(chosen.Verify());

    /// <summary>The fits that share a candidate's basis. For the physics, those of the basis that came closest.</summary>
    public List<TrajectoryCandidate> PathOf(TrajectoryCandidate chosen) =>
        Array.Find(paths, path => path.Contains(chosen))
        ?? [Physics, .. paths.MinBy(path => path.Min(candidate => candidate.Score)) ?? []];

    /// <summary>A candidate fitted closely to every row, or to the search's rows if it cannot run through them all.</summary>
    public TrajectorySolution Finish(TrajectoryCandidate chosen) =>
        chosen == Physics ? fit.Solution : Finish(chosen.Solution, chosen.Lambda);

    /// <summary>The fit at any λ, on the basis of a candidate's path.</summary>
    public TrajectorySolution At(TrajectoryCandidate chosen, double lambda)
    {
        var path = PathOf(chosen).FindAll(candidate => candidate != Physics);
        if (path.Count == 0 || double.IsInfinity(lambda))
        {
            return fit.Solution;
        }

        var nearest = path.FindLast(candidate => candidate.Lambda >= lambda) ?? path[0];
        return Finish(nearest.Solution, lambda);
    }

    /// <summary>
    /// A residual has no memory. Where a lag explains more than it does, it has learned how that lag looks under these
    /// inputs, which misleads under any others.
    /// </summary>
    private bool StandsInForLag(TrajectoryCandidate hybrid, LagCheck lags) =>
        merit.DoubtsTheForm && lags.ShareLeft < merit.Of(hybrid) / merit.Of(Physics);

    /// <summary>The least residual that clearly helps, among the kernels, which fade away from their data.</summary>
    private TrajectoryCandidate? MildestKernel()
    {
        bool Helps(TrajectoryCandidate candidate) => Ranking.NearBest * merit.Of(candidate) < merit.Of(Physics);
        var kernels = paths.SelectMany(path => path).Where(candidate => candidate.Solution.Problem.Basis.IsKernel);
        var mildest = kernels.Where(Helps).MaxBy(candidate => candidate.Lambda);
        return mildest is not null && mildest.Verify().SteadilyBeats(Physics.Verify()) && Helps(mildest) ? mildest : null;
    }

    /// <summary>
    /// Under a long memory a small bias of the rates adds up without end, which no short block shows. So a residual
    /// must also beat the physics when each half of the logs is predicted from the other.
    /// </summary>
    private bool WinsLongRuns(TrajectoryCandidate hybrid)
    {
        var whole = fit.OnExcerpt().Problem with { BlockCount = 2 };
        var halves = whole with { Segments = [.. whole.Blocks().Pieces()] };
        return OnHalves(hybrid.Solution).WinsEveryBlockOf(OnHalves(Physics.Solution));

        BlockErrors OnHalves(TrajectorySolution near)
        {
            var problem = halves with { Basis = near.Problem.Basis, Lambda = near.Problem.Lambda };
            return BlockScore.Refitted(Descent.From(problem, near.CarriedTo(problem), Effort.Follow), BlockRange.Each(2));
        }
    }

    private TrajectorySolution Finish(TrajectorySolution near, double lambda)
    {
        var basis = merit.DoubtsTheForm ? near.Problem.Basis : near.Problem.Basis.OverRangesOf(near.Problem.Physics);
        var problem = fit.Solution.Problem with { Basis = basis, Lambda = lambda };
        var onAll = Descent.From(problem, near.CarriedTo(problem), Effort.Polish);
        return onAll.IsFinite ? onAll : Descent.From(near.Problem with { Lambda = lambda }, near.Unknowns, Effort.Polish);
    }
}
