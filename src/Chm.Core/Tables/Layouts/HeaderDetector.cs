using Chm.Core.Tables.Parsing;

namespace Chm.Core.Tables.Layouts;

/// <summary>Finds the names and the units among the rows above a table's data.</summary>
/// <param name="separator">What stands between cells.</param>
/// <param name="valueColumns">The columns that hold values, in order.</param>
internal sealed class HeaderDetector(char separator, int[] valueColumns)
{
    // Rows further from the data are titles.
    private const int MostNameRows = 3;

    // One of names and one of units.
    private const int MostCommentRows = 2;

    private static readonly char[] CommentMarks = ['#', '%', '/', ' '];

    private static readonly HashSet<string> UnitWords = new(StringComparer.OrdinalIgnoreCase)
    {
        "s", "sec", "secs", "seconds", "ms", "min", "h", "hr",
        "k", "c", "f", "degc", "degf", "deg",
        "pa", "kpa", "mpa", "bar", "mbar", "psi", "atm", "mmhg", "torr",
        "m", "cm", "mm", "l", "ml", "kg", "g", "mol",
        "w", "kw", "v", "a", "ma", "rpm", "hz", "ppm", "1", "unit", "units",
    };

    // The number of columns up to the last that holds values.
    private readonly int dataWidth = valueColumns.LastOrDefault() + 1;

    public Header Find(List<HeadRow> above)
    {
        var candidates = PlainRows(above);
        if (!candidates.Any(NamesMostColumns))
        {
            // NumPy and gnuplot write the header as a comment.
            candidates = CommentRows(above);
        }

        string[] units = [];
        if (EndsWithUnits(candidates))
        {
            units = candidates[^1];
            candidates = candidates[..^1];
        }

        var nearestFirst = candidates.TakeLast(MostNameRows).Where(NamesMostColumns).Reverse();
        return new Header([.. nearestFirst], units);
    }

    private List<string[]> PlainRows(List<HeadRow> above) =>
        [.. above.Where(row => !row.IsComment).Select(row => Rejoin(row.Cells, row.Text))];

    private List<string[]> CommentRows(List<HeadRow> above)
    {
        var comments = above.Where(row => row.IsComment).Select(Uncomment);
        return [.. comments.Where(cells => cells.Length == dataWidth).TakeLast(MostCommentRows)];
    }

    private string[] Uncomment(HeadRow comment)
    {
        string[] cells = [comment[0].TrimStart(CommentMarks), .. comment.Cells.Skip(1)];
        if (separator == Separators.WhiteSpace)
        {
            // In "# t x" the mark was a cell of its own.
            cells = [.. cells.SkipWhile(cell => cell.Length == 0)];
        }

        return Rejoin(cells, comment.Text.TrimStart(CommentMarks));
    }

    /// <summary>Puts together the names that white space has cut into more cells than the data has columns.</summary>
    private string[] Rejoin(string[] cells, string line)
    {
        if (separator != Separators.WhiteSpace || cells.Length <= dataWidth)
        {
            return cells;
        }

        string[] withUnits = AttachUnits(cells);
        string[] betweenWideGaps = SplitAtWideGaps(line);
        return withUnits.Length > dataWidth && betweenWideGaps.Length >= dataWidth ? betweenWideGaps : withUnits;
    }

    // A bracketed unit belongs to the name before it. A tab stands in for the space between them during the split.
    private static string[] AttachUnits(string[] cells)
    {
        string line = string.Join(' ', cells).Replace(" (", "\t(").Replace(" [", "\t[");
        return Array.ConvertAll(line.Split(' '), name => name.Replace('\t', ' '));
    }

    private static string[] SplitAtWideGaps(string line)
    {
        const string WideGap = "  ";
        const StringSplitOptions Tidy = StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries;
        return line.Replace("\t", WideGap).Split(WideGap, Tidy);
    }

    private bool NamesMostColumns(string[] cells)
    {
        int named = valueColumns.Count(column => column < cells.Length && cells[column].Any(char.IsLetter));
        return 2 * named > valueColumns.Length;
    }

    private bool EndsWithUnits(List<string[]> rows) =>
        rows.Count > 1 && rows[^1].All(MayBeUnit) && rows[..^1].Any(NamesMostColumns);

    private static bool MayBeUnit(string cell)
    {
        if (cell.Length == 0 || cell[0] is '(' or '[' or '°' or '%' or '-')
        {
            return true;
        }

        bool isClockFormat = cell.Contains(':');
        return isClockFormat || cell.Split('/').All(UnitWords.Contains);
    }
}
