namespace Chm.Control;

/// <summary>
/// The interval that a variable must keep within. Either end may be infinite. The ends are named in advance, so that a
/// step can report one without allocating.
/// </summary>
internal sealed class NamedBounds(Variable variable, double low, double high)
{
    public double Low => low;

    public double High => high;

    /// <summary>Such as <c>T ≥ 280</c>.</summary>
    public string LowName { get; } = SteadyState.Describe(variable, low, upper: false);

    /// <summary>Such as <c>T ≤ 320</c>.</summary>
    public string HighName { get; } = SteadyState.Describe(variable, high, upper: true);
}
