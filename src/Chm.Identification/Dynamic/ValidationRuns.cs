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
    private const double Tolerance = 1e-7;

    private readonly Segmentation segmentation;
    private readonly double[] noise;
    private readonly int[] warmUps;

    /// <param name="logs">The validation logs.</param>
    /// <param name="segmentation">How the training logs were cut into runs.</param>
    /// <param name="best">The best model, which shows the spoiled readings and sets the length of the warm-ups.</param>
    public ValidationRuns(ScreenedLogs logs, Segmentation segmentation, HybridModel best)
    {
        var predictor = Predictor.For(best);
        this.segmentation = segmentation;
        noise = predictor.Errors.Signals;
        var robustRuns = logs.Logs.Count > 0 ? FixedModel.Runs(best.Equations, segmentation.Cut(logs.Logs), noise) : [];
        Screened = PhysicsFitter.Screen(logs, robustRuns, best);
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
        : SignalErrors.Join([.. runs.Zip(warmUps, (run, rows) => SignalErrors.Of(run, firstRow: rows > 1 ? rows : 0))]);
}
