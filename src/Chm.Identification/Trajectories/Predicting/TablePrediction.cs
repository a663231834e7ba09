using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Logs.Spoilage;

namespace Chm.Identification.Trajectories.Predicting;

/// <summary>A free run of a model over a user's table, as a table of every signal.</summary>
internal sealed class TablePrediction(HybridModel model, PredictionOptions options)
{
    // Enough that a row's time is printed as the log has it.
    private const int TimeDigits = 8;

    private readonly Predictor predictor = PredictionSetup.PredictorFor(model, options);

    public Table Over(Table table)
    {
        List<Warning> warnings = options.Bilinear ? [.. ModelChecks.Closure(model.Bilinear.ClosureError)] : [];
        var prediction = IsPlainConvexRun(table) ? FromFirstWholeRow(table) : AfterWarmUp(table, warnings);
        warnings.ForEach(prediction.Note);
        return prediction;
    }

    private static double[][] RowsOf(double[] time, double[][] columns) =>
        Matrix.FromRows([time, .. columns], time.Length).Transpose().ToRows();

    private static ConvergenceException Diverges(double time, string source) => new(
        $"The model diverges at t = {Text.Number(time, TimeDigits)} of {source}. "
        + "If the plant is open-loop unstable, so is a good model of it: predict over a shorter log.");

    private bool IsPlainConvexRun(Table table) =>
        model.Lifted is not null
        && model.Outputs.Count == 0
        && options is { Warmup: null, Start: null }
        && table.Find(["t", .. model.States.Names(), .. model.Inputs.Names()], "t").All(column => column >= 0);

    /// <summary>As the convex fit judges its models: from the first row on which every state is known.</summary>
    private MemoryTable FromFirstWholeRow(Table table)
    {
        var rows = new List<double[]>();
        foreach (var episode in Episode.Read(table, model, model.TimeUnit))
        {
            var run = FreeRun.Whole(options.Bilinear ? model.Bilinear : model, episode);
            if (run.DivergedAt is { } time)
            {
                throw Diverges(time, episode.Source);
            }

            rows.AddRange(RowsOf(episode.Time, run.States));
        }

        return MemoryTable.FromRows("prediction", ["t", .. model.States.Names()], rows);
    }

    private MemoryTable AfterWarmUp(Table table, List<Warning> warnings)
    {
        var rows = new List<double[]>();
        foreach (var asRead in new LoggedRunReader(model, model.TimeUnit).ReadWhole(table))
        {
            var readable = options.Warmup is { } given ? asRead.WithReadingsUpTo(given) : asRead;
            var screened = ScreenedLogs.WithoutImpossible([readable], model.Signals);
            var log = screened.Logs[0];
            int warmUp = options.Start is null ? options.Warmup ?? predictor.UsualWarmUp(log) : 0;
            var inWarmUp = screened.Spoiled.Where(found => found.Rows.First() < warmUp);
            warnings.AddRange(SpoilageWarnings.Of(inWarmUp, model.Signals));
            rows.AddRange(RowsOf(log.Time, Predict(table, log, warmUp)));
            if (options.Warmup is null && warmUp > 1)
            {
                warnings.Add(PredictionWarnings.StartEstimated(log, warmUp));
            }

            warnings.AddRange(PredictionWarnings.OfInstability(model, log));
        }

        warnings.AddRange(PredictionWarnings.OfHiddenStates(model));
        string[] names = model.Signals.Names();
        string[] bands = options.Bands ? [.. names.Select(name => name + "_stderr")] : [];
        return MemoryTable.FromRows("prediction", ["t", .. names, .. bands], rows);
    }

    /// <summary>A column for each signal, and then one for each band that was asked for.</summary>
    private double[][] Predict(Table table, LoggedRun log, int warmUp)
    {
        RequireAStart(table, log, warmUp);
        var run = predictor.Run(log, warmUp);
        if (run.DivergedAt is { } time)
        {
            throw time == log.Time[0] ? NoStart(table, log) : Diverges(time, log.Source);
        }

        double[][] bands = options.Bands ? predictor.StandardErrors(log, warmUp, model.Errors!.Covariance!) : [];
        return [.. run.Signals, .. bands];
    }

    private void RequireAStart(Table table, LoggedRun log, int warmUp)
    {
        if (warmUp > log.Rows)
        {
            throw table.Error(0, $"the warm-up is {warmUp} rows, and the log has only {log.Rows}. Shorten it.");
        }

        string[] free = [.. predictor.FreeStates(log).Select(state => model.States[state].Name)];
        if (free.Length > 0 && new Segment(log, 0, warmUp).CountReadings() == 0)
        {
            var sensors = model.Signals.Where(signal => signal is not State { Measured: false }).Names();
            string columns = string.Join(" or ", sensors.DefaultIfEmpty("a state"));
            throw table.Error(
                log.Lines[0],
                $"the first rows have no reading to set the start of {Text.List(free)} from. "
                + $"Add a column of {columns}, or give --start steady or --start NAME=VALUE.");
        }
    }

    private InputException NoStart(Table table, LoggedRun log) => table.Error(
        log.Lines[0],
        options.Start is null
            ? "the model cannot run from any state that these first rows allow. Check their units and columns."
            : "the model has no single point of rest under the first inputs, or no value there. "
                + "Give a start for each state, as in --start NAME=VALUE,NAME=VALUE.");
}
