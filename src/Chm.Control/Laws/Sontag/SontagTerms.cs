namespace Chm.Control;

/// <summary>What Lin and Sontag's formula knows of one state.</summary>
/// <param name="Value">V.</param>
/// <param name="Drift">a, the rate of V under the steady input.</param>
/// <param name="SquaredAuthority">‖b‖², where ‖b‖ is the most that the inputs can take off that rate.</param>
internal readonly record struct SontagTerms(double Value, double Drift, double SquaredAuthority);
