using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>
/// The σ by which each signal's errors are divided. Setting it to those errors' own size, and fitting again, leads
/// to the likeliest fit when the sensors' noise is unknown.
/// </summary>
internal sealed class SignalScales
{
    // Before any fit, errors are expected to be this share of what the readings vary by.
    private const double FirstShare = 0.1;

    // No signal counts as fitted more closely than this share, so that an exact one cannot drown the others.
    private const double LeastShare = 1e-6;

    // Errors within this share of the spread are rounding.
    private const double ExactShare = 2 * LeastShare;

    // A spread leaves out this share of the readings at each end: a step test spends most of its time at one level.
    private const double Tail = 0.05;

    // A first reading counts as at most this much closer than the rest, since a filtered sensor hides its noise.
    private const double LeastOpeningShare = 0.1;

    // Errors this close to their own white part leave a model nothing to explain.
    private const double AtNoiseFloor = 1.15;

    // Errors below this share of the spread are of the size of the integrator's, so it has to work harder.
    private const double NearlyExact = 1e-3;
    private const double TightTolerance = 1e-9;

    private readonly int[] read;

    public SignalScales(Dynamics physics, IReadOnlyList<LoggedRun> logs)
    {
        read = [.. Enumerable.Range(0, physics.Signals.Count).Where(signal => logs.Any(log => log.Reads(signal)))];
        Spread = [.. physics.Signals.Select((signal, index) => SpreadOf(signal, index, logs))];
    }

    /// <summary>How far each signal's readings vary, or a tenth of its half-range if they do not.</summary>
    public double[] Spread { get; }

    /// <summary>σ before any fit.</summary>
    public double[] First => [.. Spread.Select(spread => FirstShare * spread)];

    /// <summary>The solution's problem, with σ set to the size of its errors.</summary>
    public TrajectoryProblem Reweighted(TrajectorySolution solution)
    {
        double[] noise = [.. solution.Problem.Noise];
        foreach (int signal in read)
        {
            noise[signal] = SizeOf(solution, signal) ?? noise[signal];
        }

        bool isNearlyExact = read.Any(signal => noise[signal] < NearlyExact * Spread[signal]);
        var problem = solution.Problem with { Noise = noise, OpeningNoise = OpeningNoise(solution, noise) };
        return isNearlyExact ? problem with { Tolerance = TightTolerance } : problem;
    }

    /// <summary>
    /// The errors over the spread, as a geometric mean over the readings. It compares solutions whatever their σ.
    /// </summary>
    public double Misfit(TrajectorySolution solution)
    {
        if (!solution.IsFinite)
        {
            return double.PositiveInfinity;
        }

        double sum = 0, count = 0;
        foreach (int signal in read)
        {
            double[] errors = solution.Errors(signal);
            double size = errors.Select(Math.Abs).DefaultIfEmpty().Average() / Spread[signal];
            sum += errors.Length * Math.Log(Math.Max(size, LeastShare));
            count += errors.Length;
        }

        return Math.Exp(sum / count);
    }

    /// <summary>Whether a solution's errors are too small for any fit to tell from rounding.</summary>
    public bool IsExact(TrajectorySolution solution) => Misfit(solution) < ExactShare;

    public bool LeavesOnlyNoise(TrajectorySolution solution) =>
        solution.IsFinite && AreOnlyNoise(SignalErrors.Of(solution.Runs));

    /// <summary>Whether some errors are white noise, and far less of it than the signals vary by.</summary>
    public bool AreOnlyNoise(SignalErrors all)
    {
        return all.Read.All(signal => IsNoise(all.Errors[signal], Spread[signal]));

        static bool IsNoise(double[] errors, double spread)
        {
            double size = NoiseLevel.Robust(errors);
            return size < LeastShare * spread
                || (size <= AtNoiseFloor * NoiseLevel.RobustWhite(errors) && size < FirstShare * spread);
        }
    }

    private static double SpreadOf(Variable signal, int index, IReadOnlyList<LoggedRun> logs)
    {
        double[] readings = [.. logs.SelectMany(log => log.Readings[index]).Where(double.IsFinite)];
        if (readings.Length == 0)
        {
            return FirstShare * signal.HalfRange;
        }

        double spread = (Statistics.Quantile(readings, 1 - Tail) - Statistics.Quantile(readings, Tail)) / 2;
        return spread > 0 ? Math.Min(spread, 2 * signal.HalfRange) : FirstShare * signal.HalfRange;
    }

    /// <summary>Null under the robust loss, where a first reading may still be a spike.</summary>
    private static double[]? OpeningNoise(TrajectorySolution solution, double[] noise)
    {
        return solution.Problem.Loss == Loss.Squares ? [.. noise.Select(WhitePart)] : null;

        double WhitePart(double size, int signal)
        {
            double white = NoiseLevel.White(solution.Errors(signal));
            return double.IsFinite(white) ? Math.Clamp(white, LeastOpeningShare * size, size) : size;
        }
    }

    /// <summary>Null for a signal with too few readings to tell: the fit can match those exactly.</summary>
    private double? SizeOf(TrajectorySolution solution, int signal)
    {
        double[] errors = solution.Errors(signal);
        int unknowns = solution.Problem.Physics.Parameters.Count + 1;
        if (errors.Length <= unknowns && read.Length > 1)
        {
            return null;
        }

        double size = solution.Problem.Loss == Loss.Squares ? VectorMath.Rms(errors) : NoiseLevel.Robust(errors);
        return double.IsFinite(size) ? Math.Max(size, LeastShare * Spread[signal]) : null;
    }
}
