using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Simulation;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories.Predicting;

/// <summary>
/// Fits what is particular to one log to its first rows: the starting state, and any parameter that differs from log
/// to log. These local unknowns are measured from their usual values, in half-ranges and in spreads between logs.
/// </summary>
internal sealed class WarmUp
{
    // The integrator's.
    private const double Tolerance = 1e-7;

    // A descent ends after so many steps, or when one gains less than this share of the cost.
    private const int Iterations = 60;
    private const double SettledShare = 1e-8;

    // A hidden state may have several valleys, so other starts are tried besides the guess.
    private const int OtherStarts = 4;

    private readonly HybridEquations usual;
    private readonly Dynamics physics;
    private readonly ModelErrors errors;
    private readonly StartingRules rules;

    // The log with no readings after the warm-up, and the rows of that warm-up.
    private readonly LoggedRun log;
    private readonly Segment segment;

    private readonly SensitivityColumns columns;
    private readonly int[] perEpisode;

    /// <param name="equations">The model.</param>
    /// <param name="errors">What is known of its errors.</param>
    /// <param name="rules">The rules for the start.</param>
    /// <param name="log">The log.</param>
    /// <param name="rows">How many of its rows may be read, which may be none.</param>
    public WarmUp(HybridEquations equations, ModelErrors errors, StartingRules rules, LoggedRun log, int rows)
    {
        usual = equations;
        physics = equations.Physics;
        this.errors = errors;
        this.rules = rules;
        this.log = log.WithReadingsUpTo(rows);
        segment = new Segment(this.log, 0, Math.Clamp(rows, 1, log.Rows));
        columns = SensitivityColumns.Of(equations);
        perEpisode = errors.Episodes.IndicesWhere(spread => spread > 0);
        rules.RequireReadings(this.log);
    }

    private int LocalCount => physics.StateCount + perEpisode.Length;

    /// <summary>The best local unknowns, or null if no run gets through the warm-up.</summary>
    public double[]? Fit()
    {
        var problem = new DenseLeastSquares(
            Evaluate,
            lower: Bounds(double.NegativeInfinity, parameter => parameter.Low),
            upper: Bounds(double.PositiveInfinity, parameter => parameter.High));
        var ends = Starts().Select(start => problem.Minimize(start, Iterations, SettledShare));
        return ends.MinBy(point => point?.Cost)?.Unknowns;
    }

    /// <summary>A run over the whole log, at its first row.</summary>
    public Simulator? Begin(double[] locals, double tolerance, bool withSensitivities) => withSensitivities
        ? rules.BeginWithSensitivities(EquationsAt(locals), Segment.Whole(log), StateAt(locals), tolerance)
        : rules.Begin(EquationsAt(locals), Segment.Whole(log), StateAt(locals), tolerance);

    /// <summary>The derivatives by the local unknowns, from a row of sensitivities.</summary>
    public double[] ByLocals(double[] sensitivity) =>
    [
        .. physics.StateScale.Select((scale, s) => scale * sensitivity[columns.FirstState + s]),
        .. perEpisode.Select(k => errors.Episodes[k] * sensitivity[k]),
    ];

    /// <summary>The local unknowns' covariance, and how they move with θ and R to keep fitting the warm-up.</summary>
    public (Matrix Covariance, Matrix Response) Uncertainty(double[] locals)
    {
        var readings = Readings(locals)!;
        var byLocals = Evaluate(locals)!.Jacobian;
        var inverse = byLocals.Gram().ToMathNet().Inverse();
        var covariance = Matrix.Build(LocalCount, LocalCount, (i, j) => inverse[i, j]);
        var byShared = Matrix.Build(
            columns.FirstState, byLocals.Columns, (c, i) => i < readings.Count ? -readings[i].Sensitivity[c] : 0);
        return (covariance, covariance.TimesTransposed(byShared.TimesTransposed(byLocals)));
    }

    private double[] Bounds(double onStates, Func<Parameter, double> onParameter) =>
    [
        .. physics.States.Select(_ => onStates),
        .. perEpisode.Select(k => (onParameter(physics.Parameters[k]) - usual.Coefficients[k]) / errors.Episodes[k]),
    ];

    private IEnumerable<double[]> Starts()
    {
        double[] guess = StartGuess.Of(usual, segment);
        var deviations = physics.States.Select((state, s) => (guess[s] - state.Nominal) / state.HalfRange);
        double[] locals = [.. deviations, .. new double[perEpisode.Length]];
        yield return locals;

        bool IsHidden(int state) => !log.Reads(state) && rules.IsFree(state, segment);
        int[] hidden = [.. Enumerable.Range(0, physics.StateCount).Where(IsHidden)];
        foreach (double[] fractions in hidden.Length > 0 ? Halton.Points(OtherStarts, hidden.Length) : [])
        {
            double[] other = [.. locals];
            foreach (var (state, fraction) in hidden.Zip(fractions))
            {
                other[state] = (2 * fraction) - 1;
            }

            yield return other;
        }
    }

    private double[] StateAt(double[] locals) =>
        [.. physics.States.Select((state, s) => state.Nominal + (state.HalfRange * locals[s]))];

    private HybridEquations EquationsAt(double[] locals)
    {
        double[] coefficients = [.. usual.Coefficients];
        foreach (var (i, k) in perEpisode.Index())
        {
            coefficients[k] += errors.Episodes[k] * locals[physics.StateCount + i];
        }

        return usual with { Coefficients = coefficients };
    }

    private DenseLeastSquares.Errors? Evaluate(double[] locals)
    {
        if (Readings(locals) is not { } readings)
        {
            return null;
        }

        static double[] Row(double[] slopes, double error) => [.. slopes, error];
        var rows = readings.ConvertAll(reading => Row(ByLocals(reading.Sensitivity), reading.Error));
        for (int i = 0; i < LocalCount; i++)
        {
            bool isRead = i < physics.StateCount && log.Reads(i);
            double weight = isRead ? Math.Sqrt(TrajectoryProblem.MeasuredStartWeight) : 1;
            double[] pull = new double[LocalCount + 1];
            pull[i] = weight;
            pull[^1] = weight * locals[i];
            rows.Add(pull);
        }

        return DenseLeastSquares.Errors.FromRows(rows, LocalCount);
    }

    /// <summary>The root of each reading's loss, with its sensitivity. Null if the run diverges.</summary>
    private List<Reading>? Readings(double[] locals)
    {
        var run = Begin(locals, Tolerance, withSensitivities: true);
        var readings = new List<Reading>();
        for (int row = 0; row < segment.To; row++)
        {
            if (run is null || !run.TryReach(row))
            {
                return null;
            }

            foreach (int signal in log.Readings.IndicesWhere(values => double.IsFinite(values[row])))
            {
                double error = (run.Signals[signal] - log.Readings[signal][row]) / errors.Signals[signal];
                double[] sensitivity = new double[columns.Count];
                run.Sensitivities!.OfSignal(signal, sensitivity);
                VectorMath.Scale(Loss.Robust.RootSlope(error) / errors.Signals[signal], sensitivity, sensitivity);
                readings.Add(new Reading(Loss.Robust.Root(error), sensitivity));
            }
        }

        return readings;
    }

    private sealed record Reading(double Error, double[] Sensitivity);
}
