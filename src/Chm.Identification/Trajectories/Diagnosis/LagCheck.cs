using Chm.Core.Delays;
using Chm.Core.Equations;
using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories.Diagnosis;

/// <summary>
/// Looks for a forgotten lag by fitting one: a dead time on the inputs, or a lag in the sensors. No residual can stand
/// in for either, since a residual has no memory.
/// </summary>
internal sealed class LagCheck
{
    // Lags are tried on this many rows of a long log, in at least this many stretches.
    private const int Rows = 3000;
    private const int Stretches = 2;

    // A lag is real if it leaves at most this share of the physics' error, and not far more than the hybrid's.
    private const double Explained = 0.8;
    private const double BehindHybrid = 2;

    // A lag is named if it is at least this many steps, and this many of its own standard errors.
    private const double ShortestInSteps = 0.25;
    private const double ShortestInErrors = 3;

    // The lengths that the search for a lag starts from, in steps.
    private static readonly double[] FirstLags = [1, 10];

    // The range that is suggested for a lag reaches this many times its estimate.
    private const double RangeOverEstimate = 2;

    private readonly PhysicsFit fit;
    private readonly TimeUnit unit;
    private readonly int parameters;
    private readonly Lazy<Finding?> finding;

    public LagCheck(PhysicsFit fit, TimeUnit unit)
    {
        this.fit = fit;
        this.unit = unit;
        parameters = fit.Solution.Problem.Physics.Parameters.Count;
        finding = new(Search);
    }

    /// <summary>The share of the physics' error that an added lag leaves. Infinite if there is no lag.</summary>
    public double ShareLeft => finding.Value?.Share ?? double.PositiveInfinity;

    /// <param name="hybrid">The fit with a residual, if one was chosen. What that explains needs no lag.</param>
    public IEnumerable<Warning> Warnings(TrajectoryCandidate? hybrid)
    {
        bool isExplained = hybrid is not null && fit.Scales.LeavesOnlyNoise(hybrid.Solution);

        // A score is in units of the physics' error.
        double leftByHybrid = hybrid?.Score ?? 1;
        if (isExplained || finding.Value is not { } found || found.Share > BehindHybrid * leftByHybrid)
        {
            yield break;
        }

        yield return new Warning(
            "unmodelled-lag",
            $"The plant answers later than the equations do, and a lag removes {Text.Percent(1 - found.Share)} of the "
            + "physics' error. Until it is in the equations, the parameters are biased. "
            + string.Join(" ", found.Lags.Select(index => Advice(found, index))));
    }

    private Finding? Search()
    {
        var problem = fit.Solution.Problem;
        if (problem.Physics is not SymbolicDynamics physics
            || parameters + physics.Signals.Count + physics.InputCount > SizeLimits.Variables / 2
            || fit.Scales.LeavesOnlyNoise(fit.Solution)
            || physics.Delays.Any(IsAtItsLongest))
        {
            return null;
        }

        // Every start is left free, or a lag would get the credit for mending a wrong 'initial'.
        var segments = Segmentation.Excerpt(problem.Segments, Rows, Stretches);
        var logs = segments.Select(segment => segment.Log).Distinct();
        var freed = logs.ToDictionary(log => log, log => log with { BeginsEpisode = false });
        var shorter = problem with { Segments = [.. segments.Select(s => s with { Log = freed[s.Log] })] };
        double without = fit.Scales.Misfit(Descent.Near(fit.Solution, shorter, Effort.Follow));
        LagTrial?[] trials =
        [
            LagTrial.DelayingInputs(physics, shorter.Segments),
            LagTrial.LaggingSensors(physics, shorter.Segments),
        ];
        var findings = trials.OfType<LagTrial>().Select(trial => Fit(trial, without));
        return findings.Where(found => found.Lags.Length > 0).MinBy(found => found.Share);
    }

    private static string Range(double low, double high) =>
        $"{{range: [{Text.Number(low, 1)}, {Text.Number(high, 1)}]}}";

    private Finding Fit(LagTrial trial, double misfitWithout)
    {
        var logs = LagTrial.LogsOf(trial.Segments);
        var scales = new SignalScales(trial.Physics, logs);
        var problem = new TrajectoryProblem(trial.Physics, trial.Segments, scales.First);
        var search = new StartSearch(problem, scales);
        var best = Workers.Map(FirstLags.Length, i => search.Explore(StartWith(FirstLags[i]))).MinBy(scales.Misfit)!;
        if (best.IsFinite && trial.Lagged[0] is Input)
        {
            best = search.ScanDeadTimes(best);
        }

        double share = scales.Misfit(best) / misfitWithout;
        return new Finding(trial, best.Theta[parameters..], share, share < Explained ? RealLags(trial, best) : []);

        Unknowns StartWith(double steps)
        {
            double[] theta = [.. fit.Solution.Theta, .. trial.Lagged.Select(_ => steps * logs[0].Step)];
            return problem.WithGuessedStarts(problem.Slots.Fractions(theta), []);
        }
    }

    /// <summary>The lags that the readings tell from none.</summary>
    private int[] RealLags(LagTrial trial, TrajectorySolution solution)
    {
        if (FitCovariance.Of(solution, Restraint.Undamped) is not { } covariance)
        {
            return [];
        }

        var variances = SharedUnits.ToModel(solution, covariance.Shared);
        double[] theta = solution.Theta;
        double shortest = ShortestInSteps * trial.Segments[0].Log.Step;
        bool IsReal(int k) => theta[k] >= Math.Max(shortest, ShortestInErrors * Math.Sqrt(variances[k, k]));
        return [.. Enumerable.Range(0, trial.Lagged.Length).Where(index => IsReal(parameters + index))];
    }

    /// <summary>A dead time whose range is too short looks like a lag, and has a warning of its own.</summary>
    private bool IsAtItsLongest(Delay delay)
    {
        var physics = fit.Solution.Problem.Physics;
        return delay.ParameterOf(physics) is { } k && fit.Solution.Theta[k] == physics.Parameters[k].High;
    }

    private string Advice(Finding found, int index)
    {
        var lagged = found.Trial.Lagged[index];
        double lag = found.Lengths[index];
        string name = lagged.Name;
        string parameter = found.Trial.Physics.Parameters[parameters + index].Name;
        string length = $"about {Text.Number(lag, 2)} {Log.Symbol(unit)}";
        double longest = RangeOverEstimate * lag;
        if (lagged is Input)
        {
            return $"{name} acts after a dead time of {length}: write delay({name}, {parameter}) for {name} in the "
                + $"equations, and add the parameter {parameter}: {Range(0, longest)}.";
        }

        var outputs = fit.Solution.Problem.Physics.OutputEquations;
        string hide = lagged is State
            ? $"rename the state {name} to {name}_true with 'measured: false', add a state {name} with the equation "
                + $"({name}_true - {name})/{parameter}"
            : $"make {name} a state with the equation ({outputs[name]} - {name})/{parameter}";
        return $"The sensor of {name} lags by {length}: {hide}, "
            + $"and add the parameter {parameter}: {Range(lag / RangeOverEstimate, longest)}.";
    }

    /// <param name="Trial">The lags that were added.</param>
    /// <param name="Lengths">The fitted length of each.</param>
    /// <param name="Share">The share of the physics' error that they leave.</param>
    /// <param name="Lags">Those that are real.</param>
    private sealed record Finding(LagTrial Trial, double[] Lengths, double Share, int[] Lags);
}
