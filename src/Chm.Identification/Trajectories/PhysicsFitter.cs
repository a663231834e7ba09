using Chm.Identification.Logs.Spoilage;
using Chm.Identification.Trajectories.Simulation;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>Fits the physics alone: robustly, to find spoiled readings, then by least squares without them.</summary>
internal static class PhysicsFitter
{
    // Rounds of setting each signal's σ to its errors. One signal needs none, and several settle in a few.
    private const int WeightingRounds = 3;

    /// <summary>Null if the model fails from every start.</summary>
    /// <param name="physics">The family.</param>
    /// <param name="logs">The logs, without the readings that are spoiled at first sight.</param>
    /// <param name="hints">Values of θ that are worth trying besides the sampled ones.</param>
    public static PhysicsFit? Fit(Dynamics physics, ScreenedLogs logs, IReadOnlyList<IReadOnlyList<double>> hints)
    {
        var robust = FitRobustly(physics, logs, hints);
        if (robust is null)
        {
            return null;
        }

        var screened = Screen(logs, robust.Solution.Runs, physics);
        if (screened.LeavesOutMoreThan(logs))
        {
            // The spoiled readings may have misled the search, and with it the screening.
            robust = FitRobustly(physics, screened, [robust.Solution.Theta, .. hints]) ?? robust;
            screened = Screen(logs, robust.Solution.Runs, physics);
        }

        var problem = robust.Solution.Problem with
        {
            Segments = robust.Segmentation.Cut(screened.Logs),
            Loss = Loss.Squares,
        };
        var solution = Descent.Near(robust.Solution, problem, Effort.Follow);
        for (int round = 0; round < WeightingRounds && solution.IsFinite; round++)
        {
            solution = Descent.From(robust.Scales.Reweighted(solution), solution.Unknowns, Effort.Finish);
        }

        return solution.IsFinite ? robust with { Screened = screened, Solution = solution } : null;
    }

    /// <summary>Takes out of some logs the readings that a model's runs along them show to be spoiled.</summary>
    public static ScreenedLogs Screen(ScreenedLogs logs, IEnumerable<Trajectory> runs, Dynamics system)
    {
        var index = new RunIndex(runs);
        return logs.Against(Prediction, system.Signals);

        double[]? Prediction(int log, int signal)
        {
            double[] values = index.Signal(logs.Logs[log], signal);
            return values.All(double.IsFinite) ? values : null;
        }
    }

    private static PhysicsFit? FitRobustly(
        Dynamics physics,
        ScreenedLogs logs,
        IReadOnlyList<IReadOnlyList<double>> hints)
    {
        var scales = new SignalScales(physics, logs.Logs);
        if (new PhysicsSearch(physics, logs.Logs, scales).Run(hints) is not var (found, segmentation))
        {
            return null;
        }

        var problem = scales.Reweighted(found) with { Segments = segmentation.Cut(logs.Logs) };
        var solution = Descent.Near(found, problem, Effort.Follow);
        return solution.IsFinite ? new PhysicsFit(logs, segmentation, scales, solution) : null;
    }
}
