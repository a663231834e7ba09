using System.Runtime.CompilerServices;

namespace Chm.Core.Tables.Parsing;

/// <summary>
/// Cuts text into records and a record into cells, without making strings. A record is a line, or several where a
/// quoted cell holds line breaks.
/// </summary>
/// <param name="reader">The text.</param>
/// <param name="separator">What stands between cells; see <see cref="Separators"/>.</param>
/// <param name="path">The file, for messages.</param>
internal sealed class RecordReader(TextReader reader, char separator, string path) : IDisposable
{
    private const char Quote = '"';

    // A quote that is still open this many lines on is an ordinary character.
    private const int MostLineBreaksInQuotes = 50;

    private readonly TextWindow window = new(reader, path);
    private Range[] cells = new Range[16];
    private int recordLength;
    private int lineEndLength;
    private int lineCount;

    /// <summary>The line on which the current record starts, from 1.</summary>
    public long Line => window.Line;

    /// <summary>The text of the current record, without its line end.</summary>
    public ReadOnlySpan<char> Record => window.First(recordLength);

    /// <summary>The number of cells, not counting empty ones at the end.</summary>
    public int Count { get; private set; }

    public bool IsComment { get; private set; }

    /// <summary>Whether the file ends within the current record, as it does when a logger is cut off.</summary>
    public bool IsUnterminated => lineEndLength == 0;

    /// <summary>A cell without its padding and quotes. Cells past the end are empty.</summary>
    public ReadOnlySpan<char> this[int index] => index < Count ? Record[cells[index]] : default;

    public void Dispose() => window.Dispose();

    /// <summary>Moves to the next record that has a cell with something in it.</summary>
    public bool Read()
    {
        while (ReadRecord())
        {
            if (Count > 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The current record's cells as strings.</summary>
    public string[] CopyCells()
    {
        var copies = new string[Count];
        for (int index = 0; index < Count; index++)
        {
            copies[index] = this[index].ToString();
        }

        return copies;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ReadRecord()
    {
        if (!window.Advance(recordLength + lineEndLength, lineCount))
        {
            return false;
        }

        recordLength = window.FindLineEnd(0);
        lineCount = 1;
        IsComment = StartsAsComment(Record);
        if (!TrySplit(ignoreQuotes: IsComment))
        {
            ReadOnToClosingQuote();
        }

        lineEndLength = window.MeasureLineEnd(recordLength);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool StartsAsComment(ReadOnlySpan<char> line) =>
        line.TrimStart() is ['#', ..] or ['%', ..] or ['/', '/', ..] && !NumberReader.StartsWithSpreadsheetError(line);

    /// <summary>Adds lines to the record until its quotes close. If they never do, it stays one line.</summary>
    private void ReadOnToClosingQuote()
    {
        int firstLineLength = recordLength;
        for (int breaks = 1; breaks <= MostLineBreaksInQuotes; breaks++)
        {
            int breakLength = window.MeasureLineEnd(recordLength);
            if (breakLength == 0)
            {
                break;
            }

            recordLength = window.FindLineEnd(recordLength + breakLength);
            if (TrySplit(ignoreQuotes: false))
            {
                lineCount += breaks;
                return;
            }
        }

        recordLength = firstLineLength;
        TrySplit(ignoreQuotes: true);
    }

    /// <summary>Finds the record's cells, and returns false if it ends inside quotes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TrySplit(bool ignoreQuotes)
    {
        var text = Record;
        Count = 0;
        int next = 0;
        for (int index = 0; next < text.Length; index++)
        {
            int from = SkipPadding(text, next);
            bool isQuoted = !ignoreQuotes && IsQuoteAt(text, from);
            int pastQuotes = from;
            if (isQuoted && !TrySkipQuoted(text, ref pastQuotes))
            {
                return false;
            }

            int separatorAt = FindSeparator(text, pastQuotes);
            int to = SkipPaddingBackwards(text, from, separatorAt);
            if (isQuoted && text[to - 1] == Quote)
            {
                from++;
                to--;
            }

            SetCell(index, from, to);
            next = separatorAt + 1;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsQuoteAt(ReadOnlySpan<char> text, int at) => at < text.Length && text[at] == Quote;

    // A doubled quote closes one quoted stretch and opens the next.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TrySkipQuoted(ReadOnlySpan<char> text, ref int at)
    {
        while (IsQuoteAt(text, at))
        {
            int inside = at + 1;
            int length = text[inside..].IndexOf(Quote);
            if (length < 0)
            {
                return false;
            }

            at = inside + length + 1;
        }

        return true;
    }

    /// <summary>The position of the next separator, or of the end of the text.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int FindSeparator(ReadOnlySpan<char> text, int from)
    {
        var rest = text[from..];
        int distance = separator == Separators.WhiteSpace ? rest.IndexOfAny(' ', '\t') : rest.IndexOf(separator);
        return distance < 0 ? text.Length : from + distance;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetCell(int index, int from, int to)
    {
        if (index == cells.Length)
        {
            Array.Resize(ref cells, 2 * index);
        }

        cells[index] = from..to;
        if (to > from)
        {
            Count = index + 1;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SkipPadding(ReadOnlySpan<char> text, int from)
    {
        while (from < text.Length && IsPadding(text[from]))
        {
            from++;
        }

        return from;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SkipPaddingBackwards(ReadOnlySpan<char> text, int from, int to)
    {
        while (to > from && IsPadding(text[to - 1]))
        {
            to--;
        }

        return to;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsPadding(char c)
    {
        bool isVisibleAscii = c is > ' ' and <= '~';
        if (isVisibleAscii || (c == separator && separator != Separators.WhiteSpace))
        {
            return false;
        }

        // Loggers leave NULs after a power cut, DOS programs a final Ctrl-Z, and joined files a byte-order mark.
        const char CtrlZ = '\u001a';
        const char ByteOrderMark = '\ufeff';
        const char ZeroWidthSpace = '\u200b';
        return char.IsWhiteSpace(c) || c is '\0' or CtrlZ or ByteOrderMark or ZeroWidthSpace;
    }
}
