namespace Chm.Core;

/// <summary>An unknown θ of the physics. Only a parameter of a linear subspace may have an infinite range.</summary>
/// <param name="name">The name that equations use.</param>
/// <param name="low">The least plausible value.</param>
/// <param name="high">The greatest plausible value.</param>
public sealed class Parameter(string name, double low, double high) : Variable(name, low, high, mayBeUnbounded: true)
{
    /// <summary>Whether members are spread evenly in the logarithm, for a range of several decades.</summary>
    public bool LogSpacing
    {
        get;
        init
        {
            if (value && Low <= 0)
            {
                throw InputException.At(
                    "spacing",
                    $"{Name} has log spacing, but its range includes zero or less. Make the range positive.");
            }

            field = value;
        }
    }

    /// <summary>Whether a fit finds a value for each log, as for the day's room temperature.</summary>
    public bool PerEpisode { get; init; }

    internal override double At(double fraction) =>
        LogSpacing ? Math.Clamp(Low * Math.Pow(High / Low, fraction), Low, High) : base.At(fraction);

    /// <summary>The derivative of <see cref="At"/> by the fraction, where it has the given value.</summary>
    internal double SlopeAt(double value) => LogSpacing ? value * Math.Log(High / Low) : High - Low;

    /// <summary>The inverse of <see cref="At"/>.</summary>
    internal double FractionOf(double value) =>
        LogSpacing ? Math.Log(value / Low) / Math.Log(High / Low) : (value - Low) / (High - Low);
}
