using Chm.Core.Numerics;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Residuals;

namespace Chm.Identification.Trajectories;

/// <summary>Every residual basis, followed along λ from the fitted physics.</summary>
internal sealed class HybridSearch
{
    // With fewer than five readings to a block, no held-out score can vouch for a residual.
    private const int FewestReadings = 30;

    // The smallest bases are followed first. The others are not needed if one of those predicts held-out readings
    // within this factor of their white noise, and leaves no more than this share of what each signal varies by.
    private const int SmallBases = 2;
    private const double AtNoiseFloor = 1.05;
    private const double MostlyExplained = 0.1;

    private readonly TrajectoryCandidate physics;
    private readonly List<TrajectoryCandidate>[] paths;

    private HybridSearch(TrajectoryCandidate physics, List<TrajectoryCandidate>[] paths, bool isLambdaGiven)
    {
        this.physics = physics;
        this.paths = paths;
        IsLambdaGiven = isLambdaGiven;
    }

    /// <summary>Whether the paths follow the user's own penalties.</summary>
    public bool IsLambdaGiven { get; }

    /// <summary>The fits that have a residual.</summary>
    public IEnumerable<TrajectoryCandidate> Hybrids => paths.SelectMany(path => path);

    public static HybridSearch Run(Baseline baseline, KoopmanOptions options)
    {
        var bases = BasesFor(baseline, options);
        var paths = Follow([.. bases.Take(SmallBases)], baseline, options);
        if (!paths.SelectMany(path => path).Any(PredictsAllButNoise))
        {
            paths = [.. paths, .. Follow([.. bases.Skip(SmallBases)], baseline, options)];
        }

        return new HybridSearch(baseline.Physics, paths, isLambdaGiven: options.Lambdas.Count > 0 && paths.Length > 0);
    }

    /// <summary>The fits that share a candidate's basis. For the physics, those of the closest basis.</summary>
    public List<TrajectoryCandidate> PathOf(TrajectoryCandidate chosen)
    {
        if (chosen != physics)
        {
            return paths.First(path => path.Contains(chosen));
        }

        var closest = paths.MinBy(path => path.Min(candidate => candidate.Score));
        return [physics, .. closest ?? []];
    }

    private static List<TrajectoryCandidate>[] Follow(ResidualBasis[] bases, Baseline baseline, KoopmanOptions options)
    {
        // The largest bases go first, so that the threads end together.
        var start = baseline.Physics.Solution;
        var paths = Workers.Map(bases.Length, i => ResidualPath.Follow(start, bases[^(i + 1)], options.Lambdas));
        Array.Reverse(paths);
        return paths;
    }

    private static bool PredictsAllButNoise(TrajectoryCandidate candidate)
    {
        var errors = SignalErrors.Of(candidate.Solution.Runs);
        double white = errors.RmsOver(candidate.Solution.Problem.Noise, NoiseLevel.White);
        return candidate.Score < AtNoiseFloor * white && errors.Read.All(signal => IsWhite(signal) && IsSmall(signal));

        bool IsWhite(int signal) => errors.Rmse(signal) < AtNoiseFloor * NoiseLevel.White(errors.Errors[signal]);

        // Errors look white too where rows are far apart and the model is simply wrong.
        bool IsSmall(int signal) => errors.Rmse(signal) < MostlyExplained * errors.Deviation(signal);
    }

    private static ResidualBasis[] BasesFor(Baseline baseline, KoopmanOptions options)
    {
        var start = baseline.Physics.Solution;
        bool hasNothingToLearn = start.Problem.Readings < FewestReadings || baseline.Fit.Scales.IsExact(start);
        if (options.Lambdas.Count == 0 && hasNothingToLearn)
        {
            return [];
        }

        int[] exact = start.Problem.Physics.States.IndicesWhere(state => options.Exact.Contains(state.Name));
        var equations = start.Problem.Equations(start.Unknowns);
        return [.. new ResidualBases(equations, start.Runs, exact, withInputs: !options.AsksForDriftOnly).All()];
    }
}
