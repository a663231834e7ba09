namespace Chm.Control;

/// <summary>
/// The interval that a variable must keep within. Either end may be infinite. The ends are named in advance, so that a
/// step can report one without allocating.
/// </summary>
internal sealed class NamedBounds(Variable variable, double low, double high)
{
    private const int BoundDigits = 6;

    public double Low => low;

    public double High => high;

    /// <summary>Such as <c>T ≥ 280</c>.</summary>
    public string LowName { get; } = Describe(variable, low, upper: false);

    /// <summary>Such as <c>T ≤ 320</c>.</summary>
    public string HighName { get; } = Describe(variable, high, upper: true);

    /// <summary>A bound as the user reads it, such as <c>T ≤ 140</c>.</summary>
    public static string Describe(Variable variable, double bound, bool upper) =>
        $"{variable.Name} {(upper ? '≤' : '≥')} {Text.Number(bound, BoundDigits)}";
}
