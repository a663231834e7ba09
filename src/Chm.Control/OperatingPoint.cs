namespace Chm.Control;

/// <summary>The design at one setpoint. Nothing in it changes once it is made.</summary>
/// <param name="Setpoint">Each state's target, or NaN.</param>
/// <param name="Steady">The steady state under nominal disturbances, from which the target starts.</param>
/// <param name="Regulator">The linear-quadratic design that the law builds on.</param>
/// <param name="Conditions">What every step about this point reports.</param>
internal sealed record OperatingPoint(
    double[] Setpoint,
    SteadyPoint Steady,
    Regulator Regulator,
    ControlConditions Conditions = ControlConditions.None);
