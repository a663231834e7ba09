namespace Chm.Control;

/// <summary>
/// The filter's variances at one sample time, in half-ranges. Each array lists the states, then the disturbances.
/// </summary>
/// <param name="Period">The sample time.</param>
/// <param name="ProcessVariance">The diagonal of Q, which each prediction adds to the covariance.</param>
/// <param name="InitialVariance">The diagonal of the covariance before the first reading.</param>
internal sealed record KalmanTuning(double Period, double[] ProcessVariance, double[] InitialVariance);
