namespace Chm.Core;

/// <summary>How numbers and users' words appear in messages and files, under any locale.</summary>
internal static class Text
{
    // Users' text may be of any length, and a message must still fit a screen.
    private const int LongestWord = 60;
    private const int LongestList = 40;
    private const string Ellipsis = "...";

    // From 1 up to here, 12350 is easier to read than 1.235e4.
    private const double LargestWithoutExponent = 1e7;

    /// <summary>The value to so many significant digits, for people to read: 0.25, 12350, 1.5e-7.</summary>
    public static string Number(double value, int digits = 4)
    {
        string rounded = value.ToString("G" + digits, CultureInfo.InvariantCulture);
        if (Math.Abs(value) is >= 1 and < LargestWithoutExponent)
        {
            return Exact(double.Parse(rounded, CultureInfo.InvariantCulture));
        }

        return rounded.Replace("E-0", "e-").Replace("E+0", "e").Replace("E+", "e").Replace('E', 'e');
    }

    /// <summary>The shortest text that reads back as the same number.</summary>
    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static string Percent(double fraction) => Number(100 * fraction, 3) + "%";

    /// <summary>A user's text in quotes, shortened and made safe to print.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        string shown = text.Length > LongestWord
            ? string.Concat(text[..(LongestWord - Ellipsis.Length)], Ellipsis)
            : text.ToString();
        return $"'{Printable(shown)}'";
    }

    /// <summary>Replaces control characters, which a terminal would obey.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    public static string List(IEnumerable<string> names) => string.Join(", ", names.Take(LongestList));

    /// <summary>The remedy for an unknown name: the nearest known one, or else all of them.</summary>
    public static string Suggest(string name, IEnumerable<string> known)
    {
        var names = known.ToList();
        if (names.Count == 0)
        {
            return "Remove it: none is defined.";
        }

        string? nearest = Nearest(name, names);
        return nearest is null ? $"Use one of: {List(names)}." : $"Did you mean {Quote(nearest)}?";
    }

    /// <summary>The candidate that the word most likely misspells, whatever its case. Null if none is close.</summary>
    public static string? Nearest(string word, IEnumerable<string> candidates)
    {
        string typed = Comparable(word);
        string? nearest = candidates.MinBy(candidate => EditDistance(typed, Comparable(candidate)));
        if (nearest is null)
        {
            return null;
        }

        // About one letter in three may be wrong, but not all of them.
        int edits = EditDistance(typed, Comparable(nearest));
        bool fewEdits = edits <= Math.Max(1, (typed.Length + 1) / 3);
        bool somethingKept = edits < Math.Max(typed.Length, 1);
        return fewEdits && somethingKept ? nearest : null;
    }

    /// <summary>A CSV cell that a spreadsheet shows as text and never evaluates.</summary>
    public static string CsvCell(string text)
    {
        string safe = Printable(text);
        bool startsLikeFormula = safe.TrimStart() is ['=' or '+' or '-' or '@', ..];
        if (startsLikeFormula)
        {
            safe = "'" + safe;
        }

        bool needsQuotes = safe.AsSpan().ContainsAny(",;\"");
        return needsQuotes ? $"\"{safe.Replace("\"", "\"\"")}\"" : safe;
    }

    private static string Comparable(string word) => word[..Math.Min(word.Length, LongestWord)].ToLowerInvariant();

    /// <summary>The fewest insertions, deletions, replacements and swaps of neighbours that turn a into b.</summary>
    private static int EditDistance(string a, string b)
    {
        // d[i, j] is the distance between the first i letters of a and the first j of b.
        var d = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    d[i, j] = i + j;
                    continue;
                }

                int byInsertionOrDeletion = Math.Min(d[i - 1, j], d[i, j - 1]) + 1;
                int byReplacement = d[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                d[i, j] = Math.Min(byInsertionOrDeletion, byReplacement);

                bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (swapped)
                {
                    d[i, j] = Math.Min(d[i, j], d[i - 2, j - 2] + 1);
                }
            }
        }

        return d[a.Length, b.Length];
    }
}
