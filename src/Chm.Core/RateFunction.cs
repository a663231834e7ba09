namespace Chm.Core;

/// <summary>Computes ẋ = f(x, u, p). It must be free of side effects: studies call it from several threads.</summary>
/// <param name="state">x, in the order of the states.</param>
/// <param name="input">u, in the order of the inputs.</param>
/// <param name="coefficients">p: the parameters, then the constants, each in the order given.</param>
/// <param name="rate">Receives ẋ.</param>
public delegate void RateFunction(
    ReadOnlySpan<double> state, ReadOnlySpan<double> input, ReadOnlySpan<double> coefficients, Span<double> rate);
