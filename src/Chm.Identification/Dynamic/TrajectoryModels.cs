using Chm.Core.Numerics;
using Chm.Identification.Koopman;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Diagnosis;
using Chm.Identification.Trajectories.Predicting;
using Chm.Identification.Trajectories.Residuals;
using Chm.Identification.Trajectories.Simulation;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Dynamic;

/// <summary>Turns the solutions of one trajectory fit into models.</summary>
internal sealed class TrajectoryModels(LogRequest request, PhysicsFit physics)
{
    private const int MostClosurePoints = 4096;

    // A parameter that was seen in one log only may differ in the next by this share of its half-range.
    private const double UnknownSpread = 0.5;

    private readonly Dynamics family = request.Family;

    /// <summary>A model to keep, which knows its own errors.</summary>
    public HybridModel Complete(TrajectorySolution solution)
    {
        var covariance = FitCovariance.Of(solution, Restraint.Undamped)?.Shared;
        return Build(solution, covariance is null ? null : SharedUnits.ToModel(solution, covariance));
    }

    /// <summary>A model that is only to be run.</summary>
    public HybridModel Plain(TrajectorySolution solution) => Build(solution, covariance: null);

    private HybridModel Build(TrajectorySolution solution, Matrix? covariance)
    {
        var problem = solution.Problem;
        var mixture = new Mixture(family.Parameters, [solution.Theta], [1]);
        return new HybridModel(family, mixture, request.Basis, problem.Lambda, Close)
        {
            Learned = new LearnedResidual(problem.Basis, solution.Unknowns.Residual),
            Errors = new ModelErrors(SignalErrorSizes(solution), SpreadBetweenEpisodes(solution), covariance)
            {
                Horizon = physics.Segmentation.Horizon,
                CorrelatedReadings = SignalErrors.Of(solution.Runs).Errors.Max(FitCovariance.DecorrelationLag),
            },
            TimeUnit = request.Options.TimeUnit,
            TableOptions = request.TableOptions,
        };
    }

    private double[] SignalErrorSizes(TrajectorySolution solution)
    {
        double[] sizes = physics.Scales.Reweighted(solution).Noise;
        double[] assumed = ModelErrors.Assumed(family).Signals;
        bool IsRead(int signal) => physics.Screened.Logs.Any(log => log.Reads(signal));
        return [.. sizes.Select((size, signal) => IsRead(signal) ? size : assumed[signal])];
    }

    private double[] SpreadBetweenEpisodes(TrajectorySolution solution)
    {
        var slots = solution.Problem.Slots;
        return [.. family.Parameters.Select((parameter, k) => parameter.PerEpisode ? Spread(parameter, k) : 0)];

        // A few logs say little of how they vary, so the range counts as one more piece of evidence.
        double Spread(Parameter parameter, int k)
        {
            double[] values = [.. slots.Of(k).Select(slot => parameter.At(solution.Unknowns.Fractions[slot]))];
            double mean = values.Average();
            double squares = values.Sum(value => (value - mean) * (value - mean));
            return Math.Sqrt((squares + Math.Pow(UnknownSpread * parameter.HalfRange, 2)) / values.Length);
        }
    }

    /// <summary>Null where no bilinear model has a meaning, or the equations lack a value in the ranges.</summary>
    private BilinearModel? Close(HybridModel model)
    {
        if (family.Delays.Count > 0 || family.FindNonAffineTerm() is not null)
        {
            return null;
        }

        try
        {
            bool overRegion = request.Options.Closure == ClosureSample.Region;
            var points = overRegion ? Closure.Region(request.Basis) : FittedStates();
            return new Closure(Regressors.Full(request.Basis, family.Inputs), points).Close(model);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private IEnumerable<double[]> FittedStates() =>
        Trajectory.Sample(physics.Solution.Runs, MostClosurePoints).Select(at => at.Run.StateAt(at.Row, family));
}
