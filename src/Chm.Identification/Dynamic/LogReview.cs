using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs.Spoilage;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Diagnosis;

namespace Chm.Identification.Dynamic;

/// <summary>The last step of a fit to logs: the scores, estimates and warnings of the chosen models.</summary>
internal sealed class LogReview(LogRequest request, PhysicsFit physics, Verdict verdict)
{
    // A fit is poor if its error is this many times the noise, and also this share of what the signal varies by.
    private const double PoorOverNoise = 3;
    private const double PoorShare = 0.1;

    private readonly IReadOnlyList<Variable> signals = request.Family.Signals;
    private readonly SpoiledReadings[] spoiled = [.. physics.Screened.Spoiled, .. verdict.Validation.Screened.Spoiled];

    /// <param name="covariance">That of the physics' parameters, from the readings alone.</param>
    /// <param name="lags">What a forgotten lag would explain.</param>
    public KoopmanFit Conclude(FitCovariance covariance, LagCheck lags)
    {
        request.Options.Progress?.Report("Examining the errors");
        var estimates = new PhysicsEstimates(physics.Solution, covariance)
        {
            IsFarFromTheReadings = physics.Scales.Misfit(physics.Solution) > PoorShare,
        };
        FittedModel[] results = [.. SignalScores.AddTo(verdict.Models, physics.Screened.Logs).Select(WithFreeRuns)];
        List<Warning> warnings =
        [
            .. DataWarnings(),
            .. PhysicsWarnings(estimates, covariance, lags),
            .. HybridWarnings(results.First(result => result.Role == ModelRole.Hybrid)),
        ];
        return KoopmanFit.Of(results, new FitFindings(warnings, estimates.ByName())
        {
            Convex = verdict.Convex?.Findings.Convex,
            Logs = new LogEvidence(verdict.Models, physics.Segmentation, spoiled, verdict.Validation.LongestWarmUp),
        });
    }

    private FittedModel WithFreeRuns(FittedModel result)
    {
        if (request.Route == Route.Convex || !verdict.Validation.HasLogs)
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
            return [.. verdict.Convex!.Warnings.Except(verdict.Convex.Findings.Convex!.ParameterWarnings), .. spoilage];
        }

        bool learnsResidual = double.IsFinite(verdict.Hybrid.Result.Model.Lambda);
        var validation = verdict.Validation.Screened.Logs;
        var experiment = request.CheckExperiment(physics.Screened.Logs, validation, learnsResidual);
        return [.. request.RowWarnings(), .. spoilage, .. experiment];
    }

    private List<Warning> PhysicsWarnings(PhysicsEstimates estimates, FitCovariance covariance, LagCheck lags)
    {
        // Whatever else such a log seems to say of the physics may be true of the controller instead.
        List<Warning> feedback = [.. FeedbackCheck.Of(request.Family, physics.Screened.Logs)];
        if (feedback.Count > 0)
        {
            return [.. feedback, .. estimates.UndeterminedWarnings()];
        }

        List<Warning> warnings =
        [
            .. lags.Warnings(verdict.Residual),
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

    /// <summary>What else in this request can make a fit poor.</summary>
    private IEnumerable<string> Suspects()
    {
        var family = request.Family;
        string[] ruled = family.States.Where(state => state.Initial != InitialValue.Estimate).Names();
        if (ruled.Length > 0)
        {
            yield return $"Check that the logs begin as the 'initial' of {Text.List(ruled)} says.";
        }

        if (family.Delays.Count > 0)
        {
            yield return "A log should begin at least a dead time after the inputs last moved.";
        }

        if (physics.Solution.Problem.Slots.Episodes > 1 && !family.Parameters.Any(parameter => parameter.PerEpisode))
        {
            yield return "If something differs from log to log, give its parameter 'per_episode: true'.";
        }
    }

    private IEnumerable<Warning> HybridWarnings(FittedModel result)
    {
        string where = verdict.Validation.HasLogs ? "the validation logs" : "held-out blocks";
        var scores = result.HeldOut;
        if (scores.Values.Any(score => double.IsInfinity(score.Rmse)))
        {
            yield return new Warning(
                "free-run-diverges",
                $"The hybrid model diverges in free run on {where}. Do not rely on it for prediction: check the "
                + "equations and ranges, or add training data like that.");
            yield break;
        }

        string[] poor = [.. scores.Keys.Where(name => IsPoor(scores[name])).Select(Describe)];
        if (poor.Length > 0)
        {
            yield return new Warning(
                "poor-fit",
                $"On {where} the hybrid model misses {string.Join(", and ", poor)}. So something is left to explain: "
                + "look for a missing state, lag or input, or for a disturbance that was not logged."
                + string.Concat(Suspects().Select(sentence => " " + sentence)));
        }

        static bool IsPoor(SignalScore score) =>
            score.Rmse > PoorOverNoise * score.Noise && score.FitPercent < 100 * (1 - PoorShare);

        string Describe(string name) =>
            $"{name} by {Text.Number(scores[name].Rmse, 3)} RMS, against noise of {Text.Number(scores[name].Noise, 2)}";
    }
}
