using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Logs.Spoilage;

namespace Chm.Identification.Dynamic;

/// <summary>Scores each model's held-out errors signal by signal, against one noise floor for them all.</summary>
internal static class SignalScores
{
    /// <param name="models">The models.</param>
    /// <param name="logs">Logs from the same sensors, which show how coarse those are.</param>
    public static IEnumerable<FittedModel> AddTo(IReadOnlyList<JudgedModel> models, IReadOnlyList<LoggedRun> logs)
    {
        var signals = models[0].Result.Model.Signals;
        double[] noise = [.. signals.Select((_, signal) => NoiseFloor(models, logs, signal))];
        foreach (var model in models)
        {
            var scores = new OrderedDictionary<string, SignalScore>();
            var errors = model.HeldOut;
            foreach (int signal in errors?.Read ?? [])
            {
                scores[signals[signal].Name] = new(errors!.Rmse(signal), errors.Deviation(signal), noise[signal]);
            }

            yield return model.Result with { HeldOut = scores };
        }
    }

    /// <summary>The white part of the best model's errors, or a coarse sensor's rounding if that is more.</summary>
    private static double NoiseFloor(IReadOnlyList<JudgedModel> models, IReadOnlyList<LoggedRun> logs, int signal)
    {
        double white = models
            .Select(model => model.HeldOut?.Errors[signal] ?? [])
            .Select(NoiseLevel.White)
            .Where(double.IsFinite)
            .DefaultIfEmpty(double.NaN)
            .Min();

        // Rounding to steps of q leaves errors that are spread evenly over one step.
        double quantum = logs.Min(log => new ReadingSeries(log, signal).Quantum);
        return Math.Max(white, quantum / Math.Sqrt(12));
    }
}
