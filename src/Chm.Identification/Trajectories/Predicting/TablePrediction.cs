using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Residuals;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories.Predicting;

/// <summary>A free run of a model over a user's table, as a table of every signal.</summary>
internal sealed class TablePrediction
{
    private readonly HybridModel model;
    private readonly PredictionOptions options;
    private readonly Predictor predictor;
    private readonly List<Warning> warnings = [];

    public TablePrediction(HybridModel model, PredictionOptions options)
    {
        this.model = model;
        this.options = options;
        RequireValidOptions();
        predictor = Predictor.For(model);
        if (options.Bilinear)
        {
            predictor = predictor with { Equations = ClosedEquations() };
            warnings.AddRange(ModelChecks.Closure(model.Bilinear.ClosureError));
        }

        if (options.Start is not null)
        {
            predictor = predictor with { Rules = new StartingRules(predictor.Equations.Physics, StartRules(options.Start)) };
        }
    }

    private static ConvergenceException Diverges(double time, string source) => new(
        $"The model diverges at t = {Text.Number(time, 8)} of {source}. "
        + "If the plant is open-loop unstable, so is a good model of it: predict over a shorter log.");

    public Table Over(Table table)
    {
        var prediction = IsPlainConvexRun(table) ? FromFirstWholeRow(table) : AfterWarmUp(table);
        warnings.ForEach(prediction.Note);
        return prediction;
    }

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

            rows.AddRange(Matrix.FromRows([episode.Time, .. run.States], episode.RowCount).Transpose().ToRows());
        }

        return MemoryTable.FromRows("prediction", ["t", .. model.States.Names()], rows);
    }

    private MemoryTable AfterWarmUp(Table table)
    {
        var rows = new List<double[]>();
        foreach (var log in new LoggedRunReader(model, model.TimeUnit).ReadWhole(table))
        {
            double[][] columns = [log.Time, .. Predict(table, log)];
            rows.AddRange(Matrix.FromRows(columns, log.Rows).Transpose().ToRows());
            WarnOfInstability(log);
        }

        WarnOfHiddenStates();
        string[] names = model.Signals.Names();
        string[] bands = options.Bands ? [.. names.Select(name => name + "_stderr")] : [];
        return MemoryTable.FromRows("prediction", ["t", .. names, .. bands], rows);
    }

    private void RequireValidOptions()
    {
        if (options.Warmup is not null && options.Start is not null)
        {
            throw new InputException("a warm-up and a start each set the starting state. Give one of the two.");
        }

        if (options.Warmup < 1)
        {
            throw new InputException("the warm-up must be one row or more.");
        }

        if (options.Bands && (options.Bilinear || model.Errors?.Covariance is null))
        {
            throw new InputException(options.Bilinear
                ? "the bands are those of the hybrid equations, not of their bilinear closure. Ask for one of the two."
                : "this model comes from the convex fit, which gives no bands. Fit it with 'method: trajectory'.");
        }
    }

    private InitialValue[] StartRules(IReadOnlyDictionary<string, double> start)
    {
        InitialValue[] rules = [.. model.States.Select(_ => InitialValue.Steady)];
        foreach (var (name, value) in start)
        {
            rules[model.States.Find(name, "state")] = double.IsFinite(value)
                ? InitialValue.Parse(Text.Exact(value))
                : throw new InputException($"the start of {name} is not a finite number.");
        }

        return rules;
    }

    private HybridEquations ClosedEquations()
    {
        var closed = new ClosedFamily(model.Family, model.Bilinear);
        return new HybridEquations(closed, model.MeanCoefficients, LearnedResidual.None);
    }

    private double[][] Predict(Table table, LoggedRun log)
    {
        int warmUp = options.Start is null ? options.Warmup ?? predictor.UsualWarmUp(log) : 0;
        RequireAStart(table, log, warmUp);
        var run = predictor.Run(log, warmUp);
        if (run.DivergedAt is { } time)
        {
            throw time == log.Time[0] ? NoStart(table, log) : Diverges(time, log.Source);
        }

        if (options.Warmup is null && warmUp > 1)
        {
            warnings.Add(new Warning(
                "start-estimated",
                $"{log.Source}:{log.Lines[0]}: one row cannot set this model's start, so it was estimated from the "
                + $"readings of {warmUp} rows. --warmup sets how many."));
        }

        return [.. run.Signals, .. options.Bands ? predictor.StandardErrors(log, warmUp, model.Errors!.Covariance!) : []];
    }

    private void RequireAStart(Table table, LoggedRun log, int warmUp)
    {
        if (warmUp > log.Rows)
        {
            throw table.Error(0, $"the warm-up is {warmUp} rows, and the log has only {log.Rows}. Shorten it.");
        }

        int[] free = predictor.FreeStates(log);
        if (free.Length > 0 && new Segment(log, 0, warmUp).CountReadings() == 0)
        {
            throw table.Error(
                log.Lines[0],
                $"the first rows have no reading to set the start of {Text.List(free.Select(s => model.States[s].Name))} "
                + $"from. Add a column of {string.Join(" or ", Sensors())}, or give --start steady or --start NAME=VALUE.");
        }
    }

    private IEnumerable<string> Sensors() =>
        model.Signals.Where(signal => signal is not State { Measured: false }).Names().DefaultIfEmpty("a state");

    private InputException NoStart(Table table, LoggedRun log) => table.Error(
        log.Lines[0],
        options.Start is null
            ? "the model cannot run from any state that these first rows allow. Check their units and columns."
            : "the model has no single point of rest under the first inputs, or no value there. "
                + "Give a start for each state, as in --start NAME=VALUE,NAME=VALUE.");

    private void WarnOfInstability(LoggedRun log)
    {
        if (model.Errors?.Horizon is { } horizon && log.Elapsed(log.Rows - 1) > 2 * horizon)
        {
            warnings.Add(new Warning(
                "unstable-plant",
                $"The plant is unstable, so even a perfect model leaves it after about {Text.Number(horizon, 2)} "
                + $"{Log.Symbol(model.TimeUnit)} of a free run. The fit's report judges it by restarted runs."));
        }
    }

    private void WarnOfHiddenStates()
    {
        string[] hidden = model.States.Where(state => !state.Measured).Names();
        if (hidden.Length > 0 && model.Learned.Basis.Count > 0)
        {
            warnings.Add(new Warning(
                "hidden-state-redefined",
                $"A learned residual can change what a hidden state means while it improves the readings. Take "
                + $"{Text.List(hidden)} from the physics model, unless the training logs had readings of them."));
        }
    }

    /// <summary>A family's outputs and parameters, over the rates of a closed model.</summary>
    private sealed class ClosedFamily : Dynamics
    {
        private readonly BilinearModel closed;

        public ClosedFamily(Dynamics family, BilinearModel closed)
            : base(family.States, family.Inputs, family.Parameters, family.Constants)
        {
            this.closed = closed;
            ShareOutputsOf(family);
        }

        internal override void Rate(
            ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate) =>
            closed.Rate(x, u, [], rate);
    }
}
