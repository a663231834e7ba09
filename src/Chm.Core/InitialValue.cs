namespace Chm.Core;

/// <summary>Where a state starts in a log.</summary>
public sealed class InitialValue
{
    private InitialValue(string? expression) => Expression = expression;

    /// <summary>The start is fitted to the readings.</summary>
    public static InitialValue Estimate { get; } = new(null);

    /// <summary>The state is at rest under the log's first inputs.</summary>
    public static InitialValue Steady { get; } = new(null);

    internal string? Expression { get; }

    /// <summary>
    /// Reads <c>estimate</c>, <c>steady</c>, or an expression of the parameters, the constants, and the first
    /// readings of the signals and inputs.
    /// </summary>
    /// <param name="text">The text, as a scenario has it.</param>
    public static InitialValue Parse(string text)
    {
        bool Means(InitialValue rule) => text.Trim().Equals(rule.ToString(), StringComparison.OrdinalIgnoreCase);
        return Array.Find([Estimate, Steady], Means) ?? new InitialValue(text);
    }

    /// <summary>The text that <see cref="Parse"/> reads.</summary>
    public override string ToString() => Expression ?? (this == Steady ? "steady" : "estimate");
}
