using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Trajectories.Solving;

/// <summary>A point of a problem with its cost. Its runs and normal equations are worked out on demand.</summary>
internal sealed class TrajectorySolution(TrajectoryProblem problem, Unknowns unknowns, double cost)
{
    private Lazy<NormalEquations?> normal = new(() => NormalEquations.At(problem, unknowns));
    private readonly Lazy<Trajectory[]> runs = new(() => problem.Simulate(unknowns));

    public TrajectoryProblem Problem => problem;

    public Unknowns Unknowns => unknowns;

    public double Cost => cost;

    public bool IsFinite => double.IsFinite(cost);

    /// <summary>False if the descent that ended here was still gaining when its iterations ran out.</summary>
    public bool HasConverged { get; set; } = true;

    /// <summary>Null if the sensitivities overflow.</summary>
    public NormalEquations? Normal => normal.Value;

    /// <summary>The run along each segment.</summary>
    public Trajectory[] Runs => runs.Value;

    /// <summary>θ, with each parameter at its mean over the episodes.</summary>
    public double[] Theta => problem.Slots.MeanTheta(unknowns.Fractions);

    public static TrajectorySolution At(TrajectoryProblem problem, Unknowns unknowns) =>
        new(problem, unknowns, problem.Cost(unknowns));

    /// <summary>This point with some blocks masked. Normal equations keep blocks apart, so they are shared.</summary>
    public TrajectorySolution MaskedBy(BlockRange blocks)
    {
        var masked = At(problem with { HeldOut = blocks }, unknowns);
        masked.normal = normal;
        return masked;
    }

    /// <summary>This point under another λ, which changes no run.</summary>
    public TrajectorySolution PenalisedBy(double lambda)
    {
        var other = problem with { Lambda = lambda };
        double change = (other.Penalty - problem.Penalty) * VectorMath.Dot(unknowns.Residual, unknowns.Residual);
        return new(other, unknowns, cost + change) { normal = new(() => Normal?.For(other)) };
    }

    /// <summary>The model less each reading of a signal.</summary>
    public double[] Errors(int signal) => [.. Runs.SelectMany(run => run.Errors(signal))];

    /// <summary>The same point, without the memory that its runs and normal equations take.</summary>
    public TrajectorySolution Light() => new(problem, unknowns, cost) { HasConverged = HasConverged };

    /// <summary>
    /// This θ and R on other segments of the same logs. Each starts where this solution's run is on its first row,
    /// or from a guess if no run passes there.
    /// </summary>
    public Unknowns CarriedTo(TrajectoryProblem other)
    {
        var equations = other.Equations(unknowns);
        var index = new RunIndex(Runs);
        return unknowns with { Starts = [.. other.Segments.Select(StartOf)] };

        double[] StartOf(Segment segment)
        {
            var run = index.Through(segment.Log, segment.From);
            return run is null || run.DivergedAt is not null
                ? StartGuess.Of(equations[segment.Log.Episode], segment)
                : run.StateAt(segment.From, problem.Physics);
        }
    }
}
