using Chm.Core.Numerics;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories.Predicting;

/// <summary>Runs a fitted model freely over a log, after a warm-up that is all it reads of the signals.</summary>
internal sealed record Predictor(HybridEquations Equations, ModelErrors Errors, StartingRules Rules)
{
    // Where one row cannot set the start, the warm-up has this many rows, or this share of a short log.
    private const int UsualRows = 50;
    private const double LongestShare = 0.25;

    /// <summary>The integrator's tolerance.</summary>
    public double Tolerance { get; init; } = 1e-9;

    private Dynamics Physics => Equations.Physics;

    public static Predictor For(HybridModel model)
    {
        var equations = model.Equations;
        var errors = model.Errors ?? ModelErrors.Assumed(equations.Physics);
        return new Predictor(equations, errors, new StartingRules(equations.Physics));
    }

    /// <summary>The states that a log's readings have to set.</summary>
    public int[] FreeStates(LoggedRun log) =>
        [.. Enumerable.Range(0, Physics.StateCount).Where(state => Rules.IsFree(state, Segment.Whole(log)))];

    /// <summary>One row if that has a reading of all that is to be set, or else enough to infer the rest.</summary>
    public int UsualWarmUp(LoggedRun log)
    {
        bool needsOneRow = FreeStates(log).All(state => log.NextReading(state, 0) == 0)
            && Errors.Episodes.All(spread => spread == 0);
        if (needsOneRow)
        {
            return Math.Max(1, Rules.RowsNeeded(log));
        }

        int untilEachIsRead = Physics.Signals.Select((_, signal) => (log.NextReading(signal, 0) ?? 0) + 1).Max();
        int usual = Math.Max(Physics.StateCount, Math.Min(UsualRows, (int)(LongestShare * log.Rows)));
        return Math.Min(log.Rows, Math.Max(usual, untilEachIsRead));
    }

    /// <summary>The run over the whole log.</summary>
    public Trajectory Run(LoggedRun log, int warmUpRows)
    {
        var warmUp = new WarmUp(Equations, Errors, Rules, log, warmUpRows);
        var run = warmUp.Fit() is { } locals ? warmUp.Begin(locals, Tolerance, withSensitivities: false) : null;
        return Trajectory.Record(run, Segment.Whole(log));
    }

    /// <summary>
    /// For each signal and row of a run that does not diverge, the standard error that the uncertainty of θ, R and the
    /// start leaves in it, to first order.
    /// </summary>
    public double[][] StandardErrors(LoggedRun log, int warmUpRows, Matrix covariance)
    {
        var warmUp = new WarmUp(Equations, Errors, Rules, log, warmUpRows);
        double[] locals = warmUp.Fit()!;
        var (localCovariance, response) = warmUp.Uncertainty(locals);
        double repeats = Math.Max(1, Math.Min(warmUpRows, Errors.CorrelatedReadings));
        var run = warmUp.Begin(locals, Tolerance, withSensitivities: true)!;
        double[] sensitivity = new double[SensitivityColumns.Of(Equations).Count];
        double[][] bands = [.. Physics.Signals.Select(_ => new double[log.Rows])];
        for (int row = 0; row < log.Rows; row++)
        {
            run.TryReach(row);
            for (int signal = 0; signal < bands.Length; signal++)
            {
                run.Sensitivities!.OfSignal(signal, sensitivity);
                double[] byLocals = warmUp.ByLocals(sensitivity);
                double[] byShared = response.Combine(byLocals);
                VectorMath.AddScaled(1, sensitivity.AsSpan(0, byShared.Length), byShared);
                double ofStart = repeats * Variance(byLocals, localCovariance);
                bands[signal][row] = Math.Sqrt(Variance(byShared, covariance) + ofStart);
            }
        }

        return bands;
    }

    private static double Variance(double[] slopes, Matrix covariance) =>
        Math.Max(0, VectorMath.Dot(slopes, covariance.Times(slopes)));
}
