namespace Chm.Control;

/// <summary>A law's account of one step.</summary>
/// <param name="Conditions">What happened.</param>
/// <param name="Lyapunov">V, or NaN if the law has none. A nullable would not come back in registers.</param>
internal readonly record struct LawOutcome(ControlConditions Conditions, double Lyapunov = double.NaN);
