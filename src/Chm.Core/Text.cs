namespace Chm.Core;

/// <summary>How numbers and users' words appear in messages and files, under any locale.</summary>
internal static class Text
{
    public static string Number(double value, int digits = 4) =>
        Math.Abs(value) is >= 1 and < 1e7
            ? Exact(double.Parse(value.ToString("G" + digits, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))
            : value.ToString("G" + digits, CultureInfo.InvariantCulture).Replace("E-0", "e-").Replace("E+0", "e").Replace("E+", "e").Replace('E', 'e');

    public static string Exact(double value) => value.ToString("R", CultureInfo.InvariantCulture);

    public static string Percent(double fraction) => Number(100 * fraction, 3) + "%";

    public static string Quote(ReadOnlySpan<char> text) => $"'{Printable(text.Length > 60 ? $"{text[..57]}..." : text.ToString())}'";

    /// <summary>Replaces control characters, which a terminal would obey.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));

    public static string List(IEnumerable<string> names) => string.Join(", ", names.Take(40));

    /// <summary>The remedy for an unknown name: the nearest known one, or else all of them.</summary>
    public static string Suggest(string name, IEnumerable<string> known)
    {
        var names = known.ToList();
        if (names.Count == 0)
        {
            return "Remove it: none is defined.";
        }

        string typed = name[..Math.Min(name.Length, 60)].ToLowerInvariant();
        var (nearest, distance) = names.Select(n => (n, Distance(typed, n[..Math.Min(n.Length, 60)].ToLowerInvariant()))).MinBy(p => p.Item2);
        return distance <= Math.Max(1, (typed.Length + 1) / 3) && distance < Math.Max(typed.Length, 1)
            ? $"Did you mean {Quote(nearest)}?"
            : $"Use one of: {List(names)}.";
    }

    /// <summary>A CSV cell that a spreadsheet shows as text and never evaluates.</summary>
    public static string CsvCell(string text)
    {
        string safe = Printable(text);
        if (safe.TrimStart() is ['=' or '+' or '-' or '@', ..])
        {
            safe = "'" + safe;
        }

        return safe.AsSpan().IndexOfAny(",;\"") < 0 ? safe : $"\"{safe.Replace("\"", "\"\"")}\"";
    }

    // Edit distance, with a swap of two neighbours as one edit.
    private static int Distance(string a, string b)
    {
        var d = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                d[i, j] = i == 0 || j == 0 ? i + j : Math.Min(Math.Min(d[i - 1, j], d[i, j - 1]) + 1, d[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    d[i, j] = Math.Min(d[i, j], d[i - 2, j - 2] + 1);
                }
            }
        }

        return d[a.Length, b.Length];
    }
}
