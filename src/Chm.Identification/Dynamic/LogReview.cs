using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs.Spoilage;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Diagnosis;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Dynamic;

/// <summary>The last step of a fit to logs: the scores, estimates and warnings that go with the chosen models.</summary>
internal sealed class LogReview(LogRequest request, PhysicsFit physics, Contest contest)
{
    // A fit is poor if its error is this many times the noise, and also this share of what the signal varies by.
    private const double PoorOverNoise = 3;
    private const double PoorShare = 0.1;

    private readonly IReadOnlyList<Variable> signals = request.Family.Signals;
    private readonly JudgedModel hybrid = contest.Models[0];
    private readonly SpoiledReadings[] spoiled = [.. physics.Screened.Spoiled, .. contest.Validation.Screened.Spoiled];

    public KoopmanFit Conclude()
    {
        request.Options.Progress?.Report("Examining the errors");
        var covariance = FitCovariance.Of(physics.Solution, Restraint.ReadingsAlone)
            ?? throw new ConvergenceException(
                "The fit's sensitivities overflow, so it cannot be trusted. Check the equations and their ranges.");
        var estimates = new PhysicsEstimates(physics.Solution, covariance);
        FittedModel[] results = [.. SignalScores.AddTo(contest.Models, physics.Screened.Logs).Select(WithFreeRuns)];
        List<Warning> warnings = [.. DataWarnings(), .. PhysicsWarnings(estimates, covariance), .. HybridWarnings(results[0])];
        var evidence = new LogEvidence(contest.Models, physics.Segmentation, spoiled, contest.Validation.LongestWarmUp)
        {
            MisfitWithoutResidual = contest.MisfitWithoutResidual,
        };
        return KoopmanFit.Of(results, new FitFindings(warnings, estimates.ByName())
        {
            Convex = contest.Convex?.Findings.Convex,
            Logs = evidence,
        });
    }

    private FittedModel WithFreeRuns(FittedModel result)
    {
        if (request.Route == Route.Convex || !contest.Validation.HasLogs)
        {
            return result;
        }

        var errors = result.HeldOut.Select(score => KeyValuePair.Create(score.Key, score.Value.Rmse));
        return result with { FreeRunRmse = new OrderedDictionary<string, double>(errors) };
    }

    private List<Warning> DataWarnings()
    {
        var spoilage = SpoilageWarnings.Of(spoiled, signals, leftOut: request.Route != Route.Convex);
        if (request.Route == Route.Convex)
        {
            // The physics' own estimates say more of the parameters than the hybrid's mixture does.
            return [.. contest.Convex!.Warnings.Except(contest.Convex.Findings.Convex!.ParameterWarnings), .. spoilage];
        }

        bool learnsResidual = double.IsFinite(hybrid.Result.Model.Lambda);
        var experiment = request.CheckExperiment(physics.Screened.Logs, contest.Validation.Screened.Logs, learnsResidual);
        return [.. request.RowWarnings(), .. spoilage, .. experiment];
    }

    private List<Warning> PhysicsWarnings(PhysicsEstimates estimates, FitCovariance covariance)
    {
        // Whatever else such a log seems to say of the physics may be true of the controller instead.
        List<Warning> feedback = [.. FeedbackCheck.Of(request.Family, physics.Screened.Logs)];
        if (feedback.Count > 0)
        {
            return [.. feedback, .. estimates.UndeterminedWarnings()];
        }

        List<Warning> warnings =
        [
            .. contest.Lags.Warnings(contest.Residual),
            .. estimates.BoundWarnings(),
            .. estimates.UndeterminedWarnings(),
            .. new HiddenStateCheck(physics.Solution, covariance).Warnings(),
        ];
        if (!physics.Solution.HasConverged)
        {
            warnings.Add(new Warning(
                "fit-not-converged",
                "The fit of the physics was still improving when its iterations ran out, so its parameters are not "
                + "final. Narrow their ranges, or fix those that the data hardly determines."));
        }

        return warnings;
    }

    private IEnumerable<Warning> HybridWarnings(FittedModel result)
    {
        string where = contest.Validation.HasLogs ? "the validation logs" : "held-out blocks";
        var scores = result.HeldOut;
        if (scores.Values.Any(score => double.IsInfinity(score.Rmse)))
        {
            yield return new Warning(
                "free-run-diverges",
                $"The hybrid model diverges in free run on {where}. Do not rely on it for prediction: check the "
                + "equations and ranges, or add training data like that.");
            yield break;
        }

        string[] poor = [.. scores.Where(score => IsPoor(score.Value)).Select(score => Describe(score.Key, score.Value))];
        if (poor.Length > 0)
        {
            yield return new Warning(
                "poor-fit",
                $"On {where} the hybrid model misses {string.Join(", and ", poor)}. So something is left to explain: "
                + "look for a missing state, lag or input, or for a disturbance that was not logged.");
        }

        static bool IsPoor(SignalScore score) =>
            score.Rmse > PoorOverNoise * score.Noise && score.FitPercent < 100 * (1 - PoorShare);

        static string Describe(string name, SignalScore score) =>
            $"{name} by {Text.Number(score.Rmse, 3)} RMS, against noise of {Text.Number(score.Noise, 2)}";
    }
}
