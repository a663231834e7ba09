using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Diagnosis;

namespace Chm.Identification.Dynamic;

/// <summary>Decides which model plays each role in a fit to logs.</summary>
internal sealed class Contest
{
    private readonly LogRequest request;
    private readonly KoopmanFit? convex;
    private readonly Baseline baseline;
    private readonly Judge judge;

    /// <param name="request">The request.</param>
    /// <param name="physics">The trajectory fit of the physics.</param>
    /// <param name="convex">The convex fit, if it ran.</param>
    public Contest(LogRequest request, PhysicsFit physics, KoopmanFit? convex)
    {
        this.request = request;
        this.convex = convex;
        baseline = new Baseline(physics);
        judge = new Judge(request, baseline, convex);
    }

    /// <param name="lags">What a forgotten lag would explain.</param>
    public Verdict Decide(LagCheck lags)
    {
        if (request.Route == Route.Convex)
        {
            return new Verdict([.. ModelRoles.All.Select(judge.OfConvex)], judge.Validation, convex);
        }

        judge.Validation.RequireReadingsToScore();
        request.Options.Progress?.Report("Learning the residual");
        var search = HybridSearch.Run(baseline, request.Options);
        var choice = new HybridChoice(baseline, search);
        var chosen = choice.Choose(lags, judge.Validation.HasLogs ? judge.ValidationScore : null);
        var final = Finish(chosen);
        if (!final.RunsThroughEveryRow && !search.IsLambdaGiven)
        {
            chosen = baseline.Physics;
            final = Finish(chosen);
        }

        var physics = judge.OfPhysics();
        var hybrid = ConvexWins(choice, chosen)
            ? judge.OfConvex(ModelRole.Hybrid)
            : judge.OfHybrid(final, physics);
        JudgedModel[] blackBox = convex is null ? [] : [judge.OfConvex(ModelRole.BlackBox)];
        return new Verdict([hybrid, physics, .. blackBox], judge.Validation, convex)
        {
            Residual = chosen == baseline.Physics ? null : chosen,
        };

        FinalFit Finish(TrajectoryCandidate candidate) =>
            new(baseline, candidate, search.PathOf(candidate), choice.DoubtsTheForm);
    }

    /// <summary>The convex hybrid has no standard errors, so it has to be clearly better.</summary>
    private bool ConvexWins(HybridChoice choice, TrajectoryCandidate chosen) =>
        convex is not null
        && judge.ConvexBlocks(ModelRole.Hybrid) is { } errors
        && choice.IsBeatenBy(chosen, errors);
}
