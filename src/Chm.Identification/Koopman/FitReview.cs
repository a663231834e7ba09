using Chm.Identification.Evidence;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Koopman;

/// <summary>The last step of a convex fit: the warnings and the evidence that go with the chosen models.</summary>
/// <param name="problem">The fit.</param>
/// <param name="members">Every member that the QP could choose from.</param>
/// <param name="choices">The choice for each role.</param>
internal sealed class FitReview(KoopmanProblem problem, List<Member> members, List<ModelChoice> choices)
{
    private readonly ModelChoice hybrid = choices.First(choice => choice.Result.Role == ModelRole.Hybrid);

    public KoopmanFit Conclude()
    {
        var sampled = new SampledProblem(hybrid.Path.Rows, problem.Family, problem.Regressors);
        var evidence = GatherEvidence(sampled);
        var findings = new FitFindings(FindWarnings(evidence), new Dictionary<string, ParameterEstimate>()) { Convex = evidence };
        return KoopmanFit.Of(choices.Select(choice => choice.Result), findings);
    }

    private List<Warning> FindWarnings(KoopmanEvidence evidence)
    {
        var model = hybrid.Result.Model;
        var total = hybrid.Path.Total;
        var unusable = choices.Where(choice => !choice.IsUsable);
        return
        [
            .. problem.CheckData(),
            .. unusable.Select(choice => ModelChecks.EveryCandidateDiverges(choice.Result.Role)),
            .. ParameterChecks.Dropped(total.DroppedMembers, members.Count),
            .. evidence.ParameterWarnings,
            .. ModelChecks.Closure(model.Bilinear.ClosureError),
        ];
    }

    private List<Warning> CheckParameters(SampledProblem sampled)
    {
        var model = hybrid.Result.Model;
        double measurements = hybrid.Path.Total.Rows * model.StateCount / hybrid.Path.Rows.RowsPerMeasurement;
        return
        [
            .. ParameterChecks.AtBounds(model.Mixture, problem.RefinesMembers),
            .. ParameterChecks.Identifiability(sampled, model.Mixture, model.Lambda, measurements),
        ];
    }

    private KoopmanEvidence GatherEvidence(SampledProblem sampled)
    {
        var mixture = hybrid.Result.Model.Mixture;
        double[] meanTheta = [.. mixture.Mean.Values];
        var meanModel = new Mixture(mixture.Parameters, [meanTheta], [1]);
        return new KoopmanEvidence(choices.Select(choice => choice.Path))
        {
            Train = problem.Train,
            Validation = problem.Validation,
            Members = [.. members.Select(member => member.Theta)],
            ParameterWarnings = CheckParameters(sampled),
            MixtureRmse = sampled.Rmse(mixture),
            MeanModelRmse = sampled.Rmse(meanModel),
        };
    }
}
