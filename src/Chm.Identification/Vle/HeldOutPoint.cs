namespace Chm.Identification.Vle;

/// <summary>One measurement as predicted without it, by the hybrid and by the classical fit.</summary>
internal readonly record struct HeldOutPoint(Equilibrium Hybrid, Equilibrium Classical);
