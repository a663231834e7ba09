using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Logs.Spoilage;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Predicting;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Dynamic;

/// <summary>
/// Judges every model alike on the validation logs. A run takes its start from a warm-up, which is not scored, and then
/// reads nothing. An unstable plant is run as it was trained: in short segments, each from a fitted start.
/// </summary>
internal sealed class ValidationRuns
{
    // The integrator's: tight enough to play no part in a score.
    private const double Tolerance = 1e-7;

    private readonly Segmentation segmentation;
    private readonly double[] noise;
    private readonly int[] warmUps;

    /// <param name="logs">The validation logs.</param>
    /// <param name="segmentation">How the training logs were cut into runs.</param>
    /// <param name="physics">The fitted physics, which shows the spoiled readings and sets the warm-ups.</param>
    public ValidationRuns(ScreenedLogs logs, Segmentation segmentation, HybridModel physics)
    {
        var predictor = Predictor.For(physics);
        this.segmentation = segmentation;
        noise = predictor.Errors.Signals;
        var segments = segmentation.Cut(logs.Logs);
        var robustRuns = segments.Count > 0 ? FixedModel.Runs(physics.Equations, segments, noise) : [];
        Screened = PhysicsFitter.Screen(logs, robustRuns, physics);
        warmUps = [.. Screened.Logs.Select(predictor.UsualWarmUp)];
    }

    public ScreenedLogs Screened { get; }

    public bool HasLogs => Screened.Logs.Count > 0;

    /// <summary>The most rows that a warm-up takes.</summary>
    public int LongestWarmUp => segmentation.Restarts ? 0 : warmUps.DefaultIfEmpty().Max();

    public Trajectory[] Run(HybridModel model)
    {
        if (segmentation.Restarts && HasLogs)
        {
            return FixedModel.Runs(model.Equations, segmentation.Cut(Screened.Logs), noise);
        }

        var predictor = Predictor.For(model) with { Tolerance = Tolerance };
        return [.. Screened.Logs.Zip(warmUps, predictor.Run)];
    }

    /// <summary>The errors of what <see cref="Run"/> returned.</summary>
    public SignalErrors Errors(Trajectory[] runs) => segmentation.Restarts
        ? SignalErrors.Of(runs)
        : SignalErrors.Join([.. runs.Zip(warmUps, ErrorsAfter)]);

    /// <summary>Refuses logs that leave nothing to score, which would pass for a perfect fit or for none.</summary>
    public void RequireReadingsToScore()
    {
        if (HasLogs && !Screened.Logs.Zip(warmUps, HasReadingsToScore).Contains(true))
        {
            var first = Screened.Logs[0];
            throw new InputException(
                "the validation logs have no readings besides those that set a run's start, so they cannot judge a "
                + "model. Give a log with more readings, or remove 'validate'.",
                first.Source,
                first.Lines[0]);
        }
    }

    private static SignalErrors ErrorsAfter(Trajectory run, int warmUp)
    {
        if (warmUp > 1)
        {
            return SignalErrors.Of(run, firstRow: warmUp);
        }

        // A warm-up of one row is scored, as in the convex fit, unless it is all that is read of a signal.
        var log = run.Segment.Log;
        foreach (int signal in Enumerable.Range(0, log.Readings.Length))
        {
            log = log.NextReading(signal, 1) is null ? log.Without(signal, [0]) : log;
        }

        return SignalErrors.Of(run with { Segment = run.Segment with { Log = log } });
    }

    private bool HasReadingsToScore(LoggedRun log, int warmUp) =>
        new Segment(log, segmentation.Restarts ? 1 : warmUp, log.Rows).CountReadings() > 0;
}
