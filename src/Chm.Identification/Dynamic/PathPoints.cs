using Chm.Core.Numerics;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Dynamic;

/// <summary>
/// The figures of trajectory fits along λ. Each error is an RMS over the signals as the fit weighs them, scaled so that
/// the physics' training error is its RMS in half-ranges.
/// </summary>
internal sealed class PathPoints(TrajectorySolution physics)
{
    private readonly double[] noise = physics.Problem.Noise;
    private readonly double scale = ScaleOf(physics);

    public double InHalfRanges(SignalErrors errors) => scale * errors.RmsOver(noise);

    /// <param name="solution">The fit.</param>
    /// <param name="score">Its held-out score.</param>
    /// <param name="validation">Its errors on the validation logs, if there are any.</param>
    public PathPoint Of(TrajectorySolution solution, double score, SignalErrors? validation)
    {
        double[] residual = solution.Unknowns.Residual;
        var theta = solution.Problem.Physics.Parameters.Names().Zip(solution.Theta, KeyValuePair.Create);
        return new PathPoint
        {
            Lambda = solution.Problem.Lambda,
            Objective = solution.Cost / solution.Problem.Readings,
            TrainRmse = InHalfRanges(SignalErrors.Of(solution.Runs)),
            ValidationRmse = validation is null ? null : InHalfRanges(validation),
            CrossValidationRmse = scale * score,
            ResidualNorm = Math.Sqrt(VectorMath.Dot(residual, residual)),
            Parameters = new OrderedDictionary<string, double>(theta),
        };
    }

    private static double ScaleOf(TrajectorySolution physics)
    {
        var errors = SignalErrors.Of(physics.Runs);
        double weighed = errors.RmsOver(physics.Problem.Noise);
        return weighed > 0 ? errors.RmsOver(physics.Problem.Physics.Signals.HalfRanges()) / weighed : 1;
    }
}
