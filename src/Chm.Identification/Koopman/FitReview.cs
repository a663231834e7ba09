using Chm.Identification.Evidence;
using Chm.Identification.LeastSquares;
using Chm.Identification.Logs;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Koopman;

/// <summary>The last step of a convex fit: the estimates, warnings and evidence that go with its models.</summary>
/// <param name="problem">The fit.</param>
/// <param name="members">Every member that the QP could choose from.</param>
/// <param name="choices">The choice for each role.</param>
internal sealed class FitReview(KoopmanProblem problem, List<Member> members, List<ModelChoice> choices)
{
    private readonly ModelChoice hybrid = choices.First(choice => choice.Result.Role == ModelRole.Hybrid);
    private readonly ModelChoice physics = choices.First(choice => choice.Result.Role == ModelRole.Physics);

    public KoopmanFit Conclude()
    {
        var sampled = new SampledProblem(hybrid.Path.Rows, problem.Family, problem.Regressors);
        var single = FitSingle();
        var evidence = GatherEvidence(sampled, single);
        var findings = new FitFindings(FindWarnings(sampled, evidence), single.Estimates) { Convex = evidence };
        return KoopmanFit.Of(choices.Select(choice => choice.Result), findings);
    }

    /// <summary>Logs get their estimates from a fit of trajectories instead.</summary>
    private SingleFit FitSingle()
    {
        if (problem.Train is not DerivativeSet data)
        {
            return SingleFit.Empty;
        }

        problem.Options.Progress?.Report("Estimating the parameters");
        var sample = data.ReadSample();
        var fitter = new SingleFitter(RateModel.Problem(problem.Family), sample.ToChunk());
        return fitter.Fit(data.Stream(), sample.Total, physics.Result.Model.Mixture);
    }

    private KoopmanEvidence GatherEvidence(SampledProblem sampled, SingleFit single)
    {
        var model = hybrid.Result.Model;
        var misfit = sampled.MisfitOf(model.Mixture);
        double measurements = hybrid.Path.Total.Rows * model.StateCount / hybrid.Path.Rows.RowsPerMeasurement;
        var absorption = ParameterChecks.Absorption(sampled, model.Mixture, model.Lambda, measurements);
        return new KoopmanEvidence(choices.Select(choice => choice.Path))
        {
            Train = problem.Train,
            Validation = problem.Validation,
            Members = [.. members.Select(member => member.Theta)],
            ParameterWarnings = [.. single.Warnings(), .. absorption],
            MixtureRmse = misfit.OfMixture,
            MeanModelRmse = misfit.OfMean,
        };
    }

    private List<Warning> FindWarnings(SampledProblem sampled, KoopmanEvidence evidence)
    {
        var unusable = choices.Where(choice => !choice.IsUsable);
        var hybridMisfit = new MeanModelMisfit(evidence.MixtureRmse, evidence.MeanModelRmse);
        var physicsMisfit = sampled.MisfitOf(physics.Result.Model.Mixture);
        return
        [
            .. problem.CheckData(),
            .. unusable.Select(choice => ModelChecks.EveryCandidateDiverges(choice.Result.Role)),
            .. ParameterChecks.Dropped(hybrid.Path.Total.DroppedMembers, members.Count),
            .. evidence.ParameterWarnings,
            .. MeanModelMisfit.Warnings(hybridMisfit, physicsMisfit, sampled.RateSize),
            .. ModelChecks.Closure(hybrid.Result.Model.Bilinear.ClosureError),
        ];
    }
}
