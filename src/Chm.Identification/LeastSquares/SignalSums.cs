namespace Chm.Identification.LeastSquares;

/// <summary>Sums over one signal's readings, with no weight.</summary>
/// <param name="Count">The number of readings.</param>
/// <param name="Errors">The sum of their squared errors.</param>
/// <param name="Readings">The sum of their squares.</param>
/// <param name="IsInformative">Whether any parameter moves the signal.</param>
internal readonly record struct SignalSums(long Count, double Errors, double Readings, bool IsInformative)
{
    /// <summary>A sum of squares on the scale of the signal, even if every reading is zero.</summary>
    public double Size => Readings + Errors;

    public SignalSums Plus(SignalSums other) => new(
        Count + other.Count,
        Errors + other.Errors,
        Readings + other.Readings,
        IsInformative || other.IsInformative);
}
