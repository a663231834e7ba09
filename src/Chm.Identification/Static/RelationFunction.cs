namespace Chm.Identification.Static;

/// <summary>Computes y = h(x, θ).</summary>
/// <param name="inputs">x, in the order of the relation's inputs.</param>
/// <param name="parameters">θ, in the order of its parameters.</param>
public delegate double RelationFunction(ReadOnlySpan<double> inputs, ReadOnlySpan<double> parameters);
