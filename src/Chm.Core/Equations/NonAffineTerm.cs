namespace Chm.Core.Equations;

/// <summary>What keeps a system from being affine in its inputs.</summary>
/// <param name="State">The state whose rate is not affine.</param>
/// <param name="Description">The fault, as a phrase that can stand in a sentence.</param>
internal sealed record NonAffineTerm(string State, string Description);
