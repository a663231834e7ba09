namespace Chm.Core;

/// <summary>A named quantity with a range, in the user's units.</summary>
public abstract class Variable
{
    private readonly double? nominal;

    private protected Variable(string name, double low, double high, bool mayBeUnbounded = false)
    {
        Equations.Parser.RequireName(name, "");
        if (!(low < high))
        {
            throw InputException.At("range", $"the range of {name} is [{Text.Number(low, 8)}, {Text.Number(high, 8)}], which is reversed or empty. Write it as [low, high] with low < high.");
        }

        if (!mayBeUnbounded && !double.IsFinite(high - low))
        {
            throw InputException.At("range", $"the range of {name} is not finite. Give two finite numbers.");
        }

        (Name, Low, High) = (name, low, high);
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
        get => nominal ?? (double.IsFinite(High - Low) ? Low + HalfRange : Math.Clamp(0, Low, High));
        init => nominal = RequireInRange(value);
    }

    /// <summary>A label for figures and reports. Nothing is converted.</summary>
    public string Unit { get; init; } = "";

    internal double HalfRange => (High - Low) / 2;

    internal string Label => Unit.Length == 0 ? Name : $"{Name} ({Unit})";

    internal double RequireInRange(double value) => value >= Low && value <= High
        ? value
        : throw InputException.At(Name, $"{Name} = {Text.Number(value, 8)} is outside its range [{Text.Number(Low, 8)}, {Text.Number(High, 8)}]. Move it or widen the range.");

    /// <summary>The value at a fraction of the way through the range.</summary>
    internal virtual double At(double fraction) => Math.Clamp(Low + (fraction * (High - Low)), Low, High);
}

/// <summary>A state x. Its range is the working region, and sets its scale.</summary>
/// <param name="name">The name that equations and tables use.</param>
/// <param name="low">The lower end of the working region.</param>
/// <param name="high">The upper end of the working region.</param>
public sealed class State(string name, double low, double high) : Variable(name, low, high)
{
    /// <summary>Whether controllers see this state.</summary>
    public bool Measured { get; init; } = true;
}

/// <summary>An input u. Its range is a hard bound.</summary>
/// <param name="name">The name that equations and tables use.</param>
/// <param name="low">The lower bound.</param>
/// <param name="high">The upper bound.</param>
public sealed class Input(string name, double low, double high) : Variable(name, low, high)
{
    /// <summary>Whether controllers set this input. If not, it is a measured disturbance.</summary>
    public bool Manipulated { get; init; } = true;
}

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
        init => field = !value || Low > 0 ? value : throw InputException.At("spacing", $"{Name} has log spacing, but its range includes zero or less. Make the range positive.");
    }

    internal override double At(double fraction) =>
        LogSpacing ? Math.Clamp(Low * Math.Pow(High / Low, fraction), Low, High) : base.At(fraction);

    internal double FractionOf(double value) => LogSpacing ? Math.Log(value / Low) / Math.Log(High / Low) : (value - Low) / (High - Low);
}
