using Chm.Core.Numerics;

namespace Chm.Identification.Trajectories.Predicting;

/// <summary>What a trajectory fit learned of its model's errors, which warm-ups and bands need.</summary>
/// <param name="Signals">The RMS error of each signal in training. It weighs the readings of a warm-up.</param>
/// <param name="Episodes">How far each parameter differs from log to log; zero unless it is fitted to each.</param>
/// <param name="Covariance">That of θ and R, if it could be worked out.</param>
internal sealed record ModelErrors(double[] Signals, double[] Episodes, Matrix? Covariance)
{
    // Without better knowledge, a reading is taken to be good to this share of its half-range.
    private const double AssumedShare = 0.01;

    /// <summary>How long the fit's runs lasted. It is finite only for an unstable plant.</summary>
    public double Horizon { get; init; } = double.PositiveInfinity;

    /// <summary>How many readings in a row share their error, and so tell no more than one.</summary>
    public double CorrelatedReadings { get; init; } = 1;

    /// <summary>For a model that no trajectory fit has judged.</summary>
    public static ModelErrors Assumed(Dynamics physics) => new(
        Signals: [.. physics.Signals.Select(signal => AssumedShare * signal.HalfRange)],
        Episodes: new double[physics.Parameters.Count],
        Covariance: null);
}
