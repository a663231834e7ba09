using Chm.Identification.Evidence;
using Chm.Identification.Trajectories.Diagnosis;

namespace Chm.Identification.Trajectories;

/// <summary>Chooses one of a search's fits, or else the physics alone.</summary>
internal sealed class HybridChoice
{
    private readonly Baseline baseline;
    private readonly TrajectoryCandidate physics;
    private readonly HybridSearch search;
    private readonly Merit merit;
    private readonly Finalists finalists;

    public HybridChoice(Baseline baseline, HybridSearch search)
    {
        this.baseline = baseline;
        this.search = search;
        physics = baseline.Physics;

        // A user who gives penalties asks for a residual, so the physics alone is then no candidate.
        TrajectoryCandidate[] candidates = search.IsLambdaGiven ? [.. search.Hybrids] : [physics, .. search.Hybrids];
        merit = new Merit(physics, candidates.MinBy(candidate => candidate.Score)!, baseline.Fit.Scales);
        finalists = new Finalists(candidates, merit);
    }

    /// <inheritdoc cref="Merit.DoubtsTheForm"/>
    public bool DoubtsTheForm => merit.DoubtsTheForm;

    /// <param name="lags">What a forgotten lag would explain.</param>
    /// <param name="validationScore">The error on the validation logs, if there are any.</param>
    public TrajectoryCandidate Choose(LagCheck lags, Func<TrajectoryCandidate, double>? validationScore) =>
        search.IsLambdaGiven ? BestOfTheGiven(validationScore) : SimplestThatHolds(lags);

    /// <summary>Whether another model beats a candidate as clearly as a residual has to beat the physics.</summary>
    public bool IsBeatenBy(TrajectoryCandidate chosen, BlockErrors other) =>
        Ranking.NearBest * merit.AboveNoise(other.Score) < merit.Of(chosen)
        && (!DoubtsTheForm || baseline.Fit.Scales.AreOnlyNoise(other.All))
        && other.SteadilyBeats(chosen.Verify());

    /// <summary>The held-out blocks choose the basis. Validation logs, if there are any, choose its λ.</summary>
    private TrajectoryCandidate BestOfTheGiven(Func<TrajectoryCandidate, double>? validationScore)
    {
        var best = finalists.Choose(ChoiceRule.BestScore);
        return validationScore is null ? best : search.PathOf(best).MinBy(validationScore)!;
    }

    private TrajectoryCandidate SimplestThatHolds(LagCheck lags)
    {
        var favourite = finalists.Choose(ChoiceRule.SimplestNearBest);
        if (favourite != physics && StandsInForLag(favourite, lags))
        {
            favourite = MildestKernel() ?? physics;
        }

        bool needsLongRuns = favourite != physics && baseline.HasLongMemory;
        return !needsLongRuns || baseline.LosesLongRunsTo(favourite) ? favourite : physics;
    }

    /// <summary>
    /// A residual has no memory. Where a lag explains more than it does, it has learned how that lag looks under these
    /// inputs, which misleads under any others.
    /// </summary>
    private bool StandsInForLag(TrajectoryCandidate hybrid, LagCheck lags) =>
        DoubtsTheForm && lags.ShareLeft < merit.Of(hybrid) / merit.Of(physics);

    /// <summary>The least residual that clearly helps, among the kernels, which fade away from their data.</summary>
    private TrajectoryCandidate? MildestKernel()
    {
        var kernels = search.Hybrids.Where(candidate => candidate.Solution.Problem.Basis.IsKernel);
        if (kernels.Where(Helps).MaxBy(candidate => candidate.Lambda) is not { } mildest)
        {
            return null;
        }

        // Verifying a candidate replaces its scores, so it is asked again whether it helps.
        return mildest.Verify().SteadilyBeats(physics.Verify()) && Helps(mildest) ? mildest : null;
    }

    private bool Helps(TrajectoryCandidate candidate) => Ranking.NearBest * merit.Of(candidate) < merit.Of(physics);
}
