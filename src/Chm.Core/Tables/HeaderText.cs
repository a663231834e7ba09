namespace Chm.Core.Tables;

/// <summary>The parts of a column's heading, such as "T (K)", "T [K]" or "T/K", and looser spellings of it.</summary>
internal static class HeaderText
{
    private const char ZeroWidthSpace = '\u200b';

    /// <summary>The heading without its unit.</summary>
    public static string Name(string header) => header[..UnitStart(header)];

    /// <summary>The heading's unit, or an empty string.</summary>
    public static string Unit(string header) =>
        header[UnitStart(header)..].Trim('(', ')', '[', ']', '{', '}', '/', ' ');

    public static string WithoutSpaces(string text) => string.Concat(text.Where(c => !char.IsWhiteSpace(c)));

    /// <summary>The text in lower case, without spaces or the marks that stand for them.</summary>
    public static string Folded(string text)
    {
        var kept = WithoutSpaces(text).Where(c => c is not ('_' or '-' or '.' or ZeroWidthSpace));
        return string.Concat(kept).ToLowerInvariant();
    }

    public static string FoldedName(string header) => Folded(Name(header));

    // A bracket at the very start is part of the name.
    private static int UnitStart(string header)
    {
        int opening = header.AsSpan().IndexOfAny("([{/");
        return opening > 0 ? opening : header.Length;
    }
}
