using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Logs.Spoilage;

namespace Chm.Identification.Dynamic;

/// <summary>The convex fit to tables of derivatives, with its models judged on any validation logs.</summary>
internal sealed class DerivativeFitter(KoopmanProblem problem)
{
    public KoopmanFit Fit()
    {
        var fit = new KoopmanFitter(problem).Fit();
        if (problem.Validation is not LogSet validation)
        {
            return fit;
        }

        var reader = new LoggedRunReader(problem.Family, problem.Options.TimeUnit) { NotesGaps = false };
        var logs = ScreenedLogs.WithoutRepeats(reader.ReadBrokenAtGaps(validation.Tables, problem.Options.MaxGap));
        var runs = new ValidationRuns(logs, Segmentation.Unbroken, fit.Model);
        JudgedModel[] models = [.. fit.Peers.Select(peer => Judge(peer.Result, runs))];
        var findings = fit.Findings with
        {
            Warnings = [.. fit.Warnings, .. SpoilageWarnings.Of(runs.Screened.Spoiled, problem.Family.Signals)],
            Logs = new LogEvidence(models, Segmentation.Unbroken, runs.Screened.Spoiled, runs.LongestWarmUp),
        };
        return KoopmanFit.Of(SignalScores.AddTo(models, runs.Screened.Logs), findings);
    }

    private static JudgedModel Judge(FittedModel result, ValidationRuns validation)
    {
        var runs = validation.Run(result.Model);
        return new JudgedModel(result, Training: [], runs, validation.Errors(runs));
    }
}
