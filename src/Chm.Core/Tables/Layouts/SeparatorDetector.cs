using Chm.Core.Tables.Parsing;

namespace Chm.Core.Tables.Layouts;

/// <summary>
/// Of the separators that occur in a file, the right one leaves the largest share of cells that read as values.
/// </summary>
internal static class SeparatorDetector
{
    // Commas and spaces also occur inside cells, so they come late, and a later candidate has to be clearly better.
    private const string UsualSeparators = "\t;,| ";
    private const double ClearlyBetter = 1.15;

    // The end of the head is the part least likely to hold titles.
    private const int RowsJudged = 20;

    /// <summary>The head of the file as the best separator splits it.</summary>
    /// <param name="lines">The head, with each line as one cell.</param>
    /// <param name="known">The separator, if there is no choice.</param>
    /// <param name="readHead">Reads the head with a given separator.</param>
    public static Head Split(Head lines, char? known, Func<char, Head> readHead)
    {
        char[] candidates = known is null ? Candidates(lines.Rows) : [known.Value];
        var best = readHead(candidates[0]);
        foreach (char separator in candidates[1..])
        {
            var head = readHead(separator);
            if (Score(head) > ClearlyBetter * Score(best))
            {
                best = head;
            }
        }

        return IsOneColumnWithDecimalCommas(best) ? lines : best;
    }

    private static char[] Candidates(List<HeadRow> lines)
    {
        // Excel's convention: a first line such as "sep=;".
        if (lines.FirstOrDefault()?.Text is ['s', 'e', 'p', '=', char declared])
        {
            return [declared];
        }

        var judged = lines.TakeLast(RowsJudged).Where(line => !line.IsComment);
        var occurring = UsualSeparators.Where(separator => judged.Any(line => line.Text.Contains(separator)));
        return [.. occurring, Separators.None];
    }

    private static double Score(Head head) =>
        head.Rows.Where(row => !row.IsComment).TakeLast(RowsJudged).Sum(ShareOfValues);

    private static double ShareOfValues(HeadRow row)
    {
        int filled = row.Cells.Count(cell => cell.Length > 0);
        return (double)row.CountValues() / Math.Max(1, filled);
    }

    /// <summary>Whether one name stands over rows such as "0,5", which the comma would cut into two numbers.</summary>
    private static bool IsOneColumnWithDecimalCommas(Head head)
    {
        if (head.Separator != ',')
        {
            return false;
        }

        var top = head.Rows.Find(row => !row.IsComment);
        bool hasOneName = top is not null && top.Cells.Length == 1 && top.CountValues() == 0;
        return hasOneName && head.Rows.All(row => row.Cells.Length < 2 || IsTwoValues(row));
    }

    private static bool IsTwoValues(HeadRow row) => row.Cells.Length == 2 && row.CountValues() == 2;
}
