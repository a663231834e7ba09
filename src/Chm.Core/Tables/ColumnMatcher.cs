namespace Chm.Core.Tables;

/// <summary>
/// Finds the columns of a set of names, from the strictest likeness to the loosest. A column that one name has claimed is
/// closed to looser matches, which keeps time <c>t</c> apart from temperature <c>T</c>.
/// </summary>
internal sealed class ColumnMatcher(IReadOnlyList<string[]> headers, int width, IReadOnlyDictionary<string, string> mapping, string path)
{
    private static readonly Dictionary<string, string[]> Synonyms = new()
    {
        ["t"] = ["time", "timestamp", "datetime", "elapsed", "elapsedtime", "zeit", "date"],
        ["T"] = ["temp", "temperature", "tk", "tc"],
        ["P"] = ["pressure", "pkpa", "ppa", "pbar", "pmmhg"],
        ["x"] = ["x1"],
        ["y"] = ["y1"],
    };

    private static readonly HashSet<string> UnitWords = new(
        "s sec secs seconds ms min h hr k c f degc degf deg pa kpa mpa bar mbar psi atm mmhg torr m cm mm l ml kg g mol w kw v a ma rpm hz ppm 1 unit units".Split(' '),
        StringComparer.OrdinalIgnoreCase);

    public static bool IsUnit(string cell) => cell.Length == 0 || cell[0] is '(' or '[' or '°' or '%' or '-' || cell.Contains(':') || cell.Split('/').All(UnitWords.Contains);

    /// <summary>Splits "T (K)", "T [K]" or "T/K" into the name and the unit.</summary>
    public static (string Name, string Unit) SplitUnit(string header) =>
        header.AsSpan().IndexOfAny("([{/") is > 0 and int at ? (header[..at], header[at..].Trim('(', ')', '[', ']', '{', '}', '/', ' ')) : (header, "");

    /// <summary>For each name its column from 0, or −1. With <paramref name="synonyms"/>, those names also match their usual spellings.</summary>
    public int[] Match(IReadOnlyList<string> names, IReadOnlyCollection<string> synonyms)
    {
        int[] found = [.. names.Select(_ => -1)];
        Func<string, string, bool>[] likenesses =
        [
            (header, name) => name == "t" && IsTimeInFull(header) && names.Contains("T") && !headers[0].Contains("T") && !mapping.ContainsKey("T"),
            (header, name) => header == name,
            (header, name) => Squeeze(header) == Squeeze(name) || Squeeze(SplitUnit(header).Name) == Squeeze(name),
            (header, name) => name == "t" && synonyms.Contains(name) && IsTimeInFull(header),
            (header, name) => Fold(header) == Fold(name),
            (header, name) => Fold(SplitUnit(header).Name) == Fold(name),
            .. Enumerable.Range(0, Synonyms.Values.Max(list => list.Length)).Select<int, Func<string, string, bool>>(rank =>
                (header, name) => synonyms.Contains(name) && Synonyms[name].ElementAtOrDefault(rank) == Fold(SplitUnit(header).Name)),
            (header, name) => Fold(SplitUnit(header).Name) == Fold(SplitUnit(name).Name),
        ];
        for (int i = 0; i < found.Length; i++)
        {
            if (mapping.TryGetValue(names[i], out string? target) && int.TryParse(target, CultureInfo.InvariantCulture, out int number))
            {
                found[i] = number >= 1 && number <= width ? number - 1 : throw new InputException($"'columns' puts {names[i]} in column {number}, but the columns are 1 to {width}. Correct the number.", path);
            }
        }

        foreach (var (row, alike) in headers.SelectMany(row => likenesses.Select(alike => (row, alike))))
        {
            int[] claimed = [.. found];
            foreach (int i in claimed.IndicesWhere(column => column < 0))
            {
                string wanted = mapping.GetValueOrDefault(names[i], names[i]);
                int[] columns = [.. row.IndicesWhere(header => header.Length > 0 && alike(header, wanted)).Except(claimed)];

                // A header in one case spells t and T alike. Time is taken to come first, and the log's reader checks that.
                if (columns.Length == 2 && wanted is "t" or "T" && names.Contains("t") && names.Contains("T"))
                {
                    columns = [columns[wanted == "t" ? 0 : 1]];
                }

                if (columns.Length > 1 || (columns.Length == 1 && found.Contains(columns[0]) && !mapping.ContainsKey(names[i])))
                {
                    throw new InputException($"it is unclear which column is {names[i]}: {string.Join(" or ", columns.Select(c => $"{c + 1} ({Text.Quote(row[c])})"))} may be. Give its number under 'columns'.", path);
                }

                found[i] = columns.FirstOrDefault(-1);
            }
        }

        return found;
    }

    private static bool IsTimeInFull(string header) => Fold(SplitUnit(header).Name) is "time" or "timestamp";

    private static string Squeeze(string text) => string.Concat(text.Where(c => !char.IsWhiteSpace(c)));

    private static string Fold(string text) => string.Concat(Squeeze(text).Where(c => c is not ('_' or '-' or '.' or '\u200b'))).ToLowerInvariant();
}
