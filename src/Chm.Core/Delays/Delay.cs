namespace Chm.Core.Delays;

/// <summary>One delayed input of a system.</summary>
/// <param name="Input">The input's index.</param>
/// <param name="Symbol">Its name in expressions, such as <c>delay(Q, dead_time)</c>.</param>
/// <param name="Coefficient">The index of the parameter or constant that is the dead time, if it is no number.</param>
/// <param name="Duration">The dead time, if it is a number.</param>
internal sealed record Delay(int Input, string Symbol, int? Coefficient, double Duration)
{
    public double DurationUnder(ReadOnlySpan<double> coefficients) =>
        Coefficient is { } index ? coefficients[index] : Duration;

    /// <summary>The parameter that is the dead time, if a fit has to find it.</summary>
    public int? ParameterOf(Dynamics system) => Coefficient < system.Parameters.Count ? Coefficient : null;

    /// <summary>The same delay, with the dead time that it has under some coefficients as a number.</summary>
    public Delay FixedAt(ReadOnlySpan<double> coefficients) => new(Input, Symbol, null, DurationUnder(coefficients));
}
