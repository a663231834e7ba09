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
internal sealed class LagCheck(PhysicsFit fit, TimeUnit unit)
{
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
    private const double RangeOverEstimate = 3;

    private readonly int parameters = fit.Solution.Problem.Physics.Parameters.Count;

    /// <param name="hybrid">The fit with a residual, if one was chosen. What that explains needs no lag.</param>
    public IEnumerable<Warning> Warnings(TrajectoryCandidate? hybrid)
    {
        var problem = fit.Solution.Problem;
        if (problem.Physics is not SymbolicDynamics physics
            || physics.Parameters.Count + physics.Signals.Count + physics.InputCount > SizeLimits.Variables / 2
            || fit.Scales.LeavesOnlyNoise(hybrid?.Solution ?? fit.Solution))
        {
            return [];
        }

        var shorter = problem with { Segments = Segmentation.Excerpt(problem.Segments, Rows, Stretches) };
        var without = Descent.From(shorter, fit.Solution.CarriedTo(shorter), Effort.Follow);
        LagTrial?[] possible = [LagTrial.DelayingInputs(physics, shorter.Segments), LagTrial.LaggingSensors(physics, shorter.Segments)];
        var best = possible.OfType<LagTrial>().Select(Fit).MinBy(found => found.Misfit)!;
        double share = best.Misfit / fit.Scales.Misfit(without);
        return share < Math.Min(Explained, BehindHybrid * (hybrid?.Score ?? 1)) ? Describe(best, share) : [];
    }

    private static string Range(double lag, bool mayBeZero) =>
        $"{{range: [{(mayBeZero ? "0" : Text.Number(lag / RangeOverEstimate, 1))}, {Text.Number(RangeOverEstimate * lag, 1)}]}}";

    private Finding Fit(LagTrial trial)
    {
        LoggedRun[] logs = [.. trial.Segments.Select(segment => segment.Log).Distinct()];
        var scales = new SignalScales(trial.Physics, logs);
        var problem = new TrajectoryProblem(trial.Physics, trial.Segments, scales.First);
        var search = new StartSearch(problem, scales);
        var best = Workers.Map(FirstLags.Length, i => search.Explore(StartWith(FirstLags[i] * logs[0].Step))).MinBy(scales.Misfit)!;
        best = best.IsFinite && trial.Lagged[0] is Input ? search.ScanDeadTimes(best) : best;
        return new Finding(trial, best, scales.Misfit(best));

        Unknowns StartWith(double lag) =>
            problem.WithGuessedStarts(problem.Slots.Fractions([.. fit.Solution.Theta, .. trial.Lagged.Select(_ => lag)]), []);
    }

    private IEnumerable<Warning> Describe(Finding found, double share)
    {
        if (FitCovariance.Of(found.Solution, Restraint.Undamped) is not { } covariance)
        {
            yield break;
        }

        var variances = SharedUnits.ToModel(found.Solution, covariance.Shared);
        double[] theta = found.Solution.Theta;
        double shortest = ShortestInSteps * found.Trial.Segments[0].Log.Step;
        bool IsReal(int k) => theta[k] >= Math.Max(shortest, ShortestInErrors * Math.Sqrt(variances[k, k]));
        var lags = Enumerable.Range(0, found.Trial.Lagged.Length).Where(index => IsReal(parameters + index));
        string[] advice = [.. lags.Select(index => Advice(found, index))];
        if (advice.Length > 0)
        {
            yield return new Warning(
                "unmodelled-lag",
                $"The plant answers later than the equations do, and a lag removes {Text.Percent(1 - share)} of the "
                + $"physics' error. Until it is in the equations, the parameters are biased. {string.Join(" ", advice)}");
        }
    }

    private string Advice(Finding found, int index)
    {
        var lagged = found.Trial.Lagged[index];
        double lag = found.Solution.Theta[parameters + index];
        string name = lagged.Name;
        string parameter = found.Trial.Physics.Parameters[parameters + index].Name;
        string length = $"about {Text.Number(lag, 2)} {Log.Symbol(unit)}";
        if (lagged is Input)
        {
            return $"{name} acts after a dead time of {length}: write delay({name}, {parameter}) for {name} in the "
                + $"equations, and add the parameter {parameter}: {Range(lag, mayBeZero: true)}.";
        }

        string hide = lagged is State
            ? $"rename the state {name} to {name}_true with 'measured: false', add a state {name} with the equation "
                + $"({name}_true - {name})/{parameter}"
            : $"make {name} a state with the equation (ITS_OUTPUT_EQUATION - {name})/{parameter}";
        return $"The sensor of {name} lags by {length}: {hide}, and add the parameter {parameter}: {Range(lag, mayBeZero: false)}.";
    }

    private sealed record Finding(LagTrial Trial, TrajectorySolution Solution, double Misfit);
}
