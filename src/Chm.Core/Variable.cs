using Chm.Core.Equations;

namespace Chm.Core;

/// <summary>A named quantity with a range, in the user's units.</summary>
public abstract class Variable
{
    // Enough to tell a value from a bound that it only just passes.
    private const int MessageDigits = 8;

    private readonly double? nominal;

    private protected Variable(string name, double low, double high, bool mayBeUnbounded = false)
    {
        Identifier.RequireValid(name, key: "");
        Name = name;
        Low = low;
        High = high;

        if (!(low < high))
        {
            throw InputException.At(
                "range",
                $"the range of {name} is {RangeText}, which is reversed or empty. "
                + "Write it as [low, high] with low < high.");
        }

        if (!mayBeUnbounded && !HasFiniteRange)
        {
            throw InputException.At("range", $"the range of {name} is not finite. Give two finite numbers.");
        }
    }

    /// <summary>The name that equations and tables use.</summary>
    public string Name { get; }

    /// <summary>The lower end of the range.</summary>
    public double Low { get; }

    /// <summary>The upper end of the range.</summary>
    public double High { get; }

    /// <summary>The operating point; by default the middle of the range.</summary>
    public double Nominal
    {
        get => nominal ?? DefaultNominal;
        init => nominal = RequireInRange(value);
    }

    /// <summary>A label for figures and reports. Nothing is converted.</summary>
    public string Unit { get; init; } = "";

    internal double HalfRange => (High - Low) / 2;

    /// <summary>The name with the unit, for an axis or a heading.</summary>
    internal string Label => Unit.Length == 0 ? Name : $"{Name} ({Unit})";

    /// <summary>The range as a scenario writes it, for a message.</summary>
    internal string RangeText => $"[{Text.Number(Low, MessageDigits)}, {Text.Number(High, MessageDigits)}]";

    private bool HasFiniteRange => double.IsFinite(High - Low);

    // An infinite range has no middle, so its point nearest to zero stands in.
    private double DefaultNominal => HasFiniteRange ? Low + HalfRange : Math.Clamp(0, Low, High);

    internal double RequireInRange(double value)
    {
        if (value >= Low && value <= High)
        {
            return value;
        }

        throw InputException.At(
            Name,
            $"{Name} = {Text.Number(value, MessageDigits)} is outside its range {RangeText}. "
            + "Move it or widen the range.");
    }

    /// <summary>The value at a fraction of the way through the range.</summary>
    internal virtual double At(double fraction) => Math.Clamp(Low + (fraction * (High - Low)), Low, High);
}
