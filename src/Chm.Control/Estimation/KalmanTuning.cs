namespace Chm.Control;

/// <summary>The filter's variances at one sample time, in half-ranges.</summary>
/// <param name="ProcessVariance">
/// The diagonal of Q, which each prediction adds to the covariance. It lists the states, then the disturbances.
/// </param>
/// <param name="InitialVariance">The diagonal of the covariance before the first reading.</param>
/// <param name="ReadingVariance">The variance of each signal's reading.</param>
internal sealed record KalmanTuning(double[] ProcessVariance, double[] InitialVariance, double[] ReadingVariance);
