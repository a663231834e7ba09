using Chm.Core.Tables;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories.Predicting;

/// <summary>What to beware of in a prediction.</summary>
internal static class PredictionWarnings
{
    // An unstable plant's model is doubted on a log that is this many times as long as the runs that it was fitted to.
    private const double LongestInHorizons = 2;

    public static Warning StartEstimated(LoggedRun log, int rows) => new(
        "start-estimated",
        $"{log.Source}:{log.Lines[0]}: one row cannot set this model's start, so it was estimated from the "
        + $"readings of {rows} rows. --warmup sets how many.");

    public static IEnumerable<Warning> OfInstability(HybridModel model, LoggedRun log)
    {
        if (model.Errors?.Horizon is { } horizon && log.Duration > LongestInHorizons * horizon)
        {
            yield return new Warning(
                "unstable-plant",
                $"The plant is unstable, so even a perfect model leaves it after about {Text.Number(horizon, 2)} "
                + $"{Log.Symbol(model.TimeUnit)} of a free run. The fit's report judges it by restarted runs.");
        }
    }

    public static IEnumerable<Warning> OfHiddenStates(HybridModel model)
    {
        string[] hidden = model.States.Where(state => !state.Measured).Names();
        if (hidden.Length > 0 && model.Learned.Basis.Count > 0)
        {
            yield return new Warning(
                "hidden-state-redefined",
                "A learned residual can change what a hidden state means while it improves the readings. Take "
                + $"{Text.List(hidden)} from the physics model, unless the training logs had readings of them.");
        }
    }
}
