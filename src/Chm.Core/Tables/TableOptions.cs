namespace Chm.Core.Tables;

/// <summary>What a table's file cannot say for itself.</summary>
public sealed record TableOptions
{
    /// <summary>For a name, the header text of its column, or the column's number from 1.</summary>
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    /// <summary>Cell values that mean "no reading", besides empty cells, NaN, NA and the like.</summary>
    public IReadOnlyList<string> Missing { get; init; } = [];

    /// <summary>The decimal mark, <c>.</c> or <c>,</c>; by default it is told from the numbers.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>The order of day and month.</summary>
    public DateOrder DateOrder { get; init; }

    /// <summary>What to do where the clock goes back.</summary>
    public ClockBack ClockBack { get; init; }

    /// <summary>The worksheet of a workbook; by default the first that holds a table of numbers.</summary>
    public string? Sheet { get; init; }

    /// <summary>The name of the text encoding, for a file that is neither Unicode nor Latin-1.</summary>
    public string? Encoding { get; init; }
}
