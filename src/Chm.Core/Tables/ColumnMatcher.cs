using static Chm.Core.Tables.HeaderText;

namespace Chm.Core.Tables;

/// <summary>
/// Finds the columns of a set of names, from the strictest likeness to the loosest. A column that one name has claimed
/// is closed to looser matches, which keeps time <c>t</c> apart from temperature <c>T</c>.
/// </summary>
/// <param name="names">The names to find.</param>
/// <param name="synonyms">Those of the names that also match their usual spellings.</param>
/// <param name="mapping">The header text or the column number that the user gives a name.</param>
/// <param name="path">The file, for messages.</param>
internal sealed class ColumnMatcher(
    IReadOnlyList<string> names,
    IReadOnlyCollection<string> synonyms,
    IReadOnlyDictionary<string, string> mapping,
    string path)
{
    public const int NotFound = -1;
    public const string Time = "t";
    public const string Temperature = "T";

    // The likeliest spelling comes first.
    private static readonly Dictionary<string, string[]> UsualSpellings = new()
    {
        [Time] = ["time", "timestamp", "datetime", "elapsed", "elapsedtime", "zeit", "date"],
        [Temperature] = ["temp", "temperature", "tk", "tc"],
        ["P"] = ["pressure", "pkpa", "ppa", "pbar", "pmmhg"],
        ["x"] = ["x1"],
        ["y"] = ["y1"],
    };

    private delegate bool Likeness(string header, string name);

    /// <summary>For each name its column from 0, or <see cref="NotFound"/>.</summary>
    /// <param name="headerRows">The rows that may hold the names, the likeliest first.</param>
    /// <param name="width">The number of columns.</param>
    public int[] Match(IReadOnlyList<string[]> headerRows, int width)
    {
        int[] found = [.. names.Select(name => NumberedColumn(name, width))];
        foreach (string[] headers in headerRows)
        {
            foreach (var isAlike in Likenesses(headerRows[0]))
            {
                Claim(found, headers, isAlike);
            }
        }

        return found;
    }

    private static bool IsTimeInFull(string header) => FoldedName(header) is "time" or "timestamp";

    private static bool IsSameButForSpacesOrUnit(string header, string name) =>
        WithoutSpaces(header) == WithoutSpaces(name) || WithoutSpaces(Name(header)) == WithoutSpaces(name);

    private int NumberedColumn(string name, int width)
    {
        if (!int.TryParse(mapping.GetValueOrDefault(name), CultureInfo.InvariantCulture, out int number))
        {
            return NotFound;
        }

        if (number < 1 || number > width)
        {
            throw new InputException(
                $"'columns' puts {name} in column {number}, but the columns are 1 to {width}. Correct the number.",
                path);
        }

        return number - 1;
    }

    /// <summary>The ways in which a header may be like a name, the strictest first.</summary>
    private List<Likeness> Likenesses(string[] likeliestHeaders)
    {
        var likenesses = new List<Likeness>();

        // Under the headers "time, t" the second is the temperature, so the time must not take it as an exact match.
        if (names.Contains(Temperature) && !likeliestHeaders.Contains(Temperature) && !mapping.ContainsKey(Temperature))
        {
            likenesses.Add((header, name) => name == Time && IsTimeInFull(header));
        }

        likenesses.Add((header, name) => header == name);
        likenesses.Add(IsSameButForSpacesOrUnit);
        likenesses.Add((header, name) => name == Time && synonyms.Contains(Time) && IsTimeInFull(header));
        likenesses.Add((header, name) => Folded(header) == Folded(name));
        likenesses.Add((header, name) => FoldedName(header) == Folded(name));

        int ranks = UsualSpellings.Values.Max(spellings => spellings.Length);
        foreach (int rank in Enumerable.Range(0, ranks))
        {
            likenesses.Add((header, name) => IsUsualSpelling(header, name, rank));
        }

        likenesses.Add((header, name) => FoldedName(header) == FoldedName(name));
        return likenesses;
    }

    private bool IsUsualSpelling(string header, string name, int rank) =>
        synonyms.Contains(name) && UsualSpellings[name].ElementAtOrDefault(rank) == FoldedName(header);

    /// <summary>Gives each name that still lacks a column the open one whose header is like it.</summary>
    private void Claim(int[] found, string[] headers, Likeness isAlike)
    {
        int[] closed = [.. found];
        foreach (int i in found.IndicesWhere(column => column == NotFound))
        {
            string name = names[i];
            string wanted = mapping.GetValueOrDefault(name, name);
            int[] alike = headers.IndicesWhere(header => header.Length > 0 && isAlike(header, wanted));
            int[] candidates = TellTimeFromTemperature([.. alike.Except(closed)], wanted);
            if (candidates.Length == 0)
            {
                continue;
            }

            bool isContested = found.Contains(candidates[0]) && !mapping.ContainsKey(name);
            if (candidates.Length > 1 || isContested)
            {
                throw Unclear(name, candidates, headers);
            }

            found[i] = candidates[0];
        }
    }

    // A header in one case spells t and T alike. Time is taken to come first, and the log's reader checks that.
    private int[] TellTimeFromTemperature(int[] candidates, string wanted)
    {
        if (candidates.Length != 2 || !names.Contains(Time) || !names.Contains(Temperature))
        {
            return candidates;
        }

        return wanted switch
        {
            Time => [candidates[0]],
            Temperature => [candidates[1]],
            _ => candidates,
        };
    }

    private InputException Unclear(string name, int[] candidates, string[] headers)
    {
        var choices = candidates.Select(column => $"{column + 1} ({Text.Quote(headers[column])})");
        return new InputException(
            $"it is unclear which column is {name}: {string.Join(" or ", choices)} may be. "
                + "Give its number under 'columns'.",
            path);
    }
}
