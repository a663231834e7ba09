namespace Chm.Identification.Koopman;

/// <summary>An entry of Dψ: the derivative of one basis term by one state, each given by its index.</summary>
internal readonly record struct Slope(int Term, int State);
