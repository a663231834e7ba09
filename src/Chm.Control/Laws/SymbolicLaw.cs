using Chm.Core.Equations;

namespace Chm.Control;

/// <summary>
/// A feedback law as expressions of the states and of coefficients that its controller keeps up to date.
/// </summary>
/// <param name="Inputs">The manipulated inputs, which are within their bounds up to rounding.</param>
/// <param name="Names">The coefficients' names.</param>
/// <param name="Values">Their values, as of the controller's last step.</param>
internal sealed record SymbolicLaw(Expr[] Inputs, string[] Names, double[] Values);
