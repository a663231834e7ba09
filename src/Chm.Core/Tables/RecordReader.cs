using System.Runtime.CompilerServices;

namespace Chm.Core.Tables;

/// <summary>Streams the lines of a text table and splits them into cells, without making strings.</summary>
/// <param name="reader">The text.</param>
/// <param name="separator">The cell separator; a space stands for any run of white space.</param>
/// <param name="path">The file, for messages.</param>
internal sealed class RecordReader(TextReader reader, char separator, string path) : IDisposable
{
    private char[] buffer = new char[1 << 16];
    private Range[] cells = new Range[16];
    private int next, filled, start, length;
    private long nextLine = 1;
    private bool exhausted;

    /// <summary>The line on which the current record starts, from 1.</summary>
    public long Line { get; private set; }

    public int Count { get; private set; }

    /// <summary>Whether the file ends within the current record, as it does when a logger is cut off.</summary>
    public bool IsUnterminated { get; private set; }

    public ReadOnlySpan<char> Record => buffer.AsSpan(start, length);

    public bool IsComment => Record.TrimStart() is ['#', ..] or ['%', ..] or ['/', '/', ..] && !NumberReader.StartsWithSpreadsheetError(Record);

    /// <summary>A cell without its padding and quotes. Cells past the end are empty.</summary>
    public ReadOnlySpan<char> this[int index] => index < Count ? Record[cells[index]] : default;

    public void Dispose() => reader.Dispose();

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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool ReadRecord()
    {
        (Line, start, length) = (nextLine, next, 0);
        if (next == filled && !Fill())
        {
            return false;
        }

        // A quoted cell may hold line breaks. A quote that is still open 50 lines on is an ordinary character.
        int first = FindLineEnd(0), end = length = first;
        for (int lines = 0; !Split(IsComment); lines++)
        {
            int following = SkipLineEnd(end);
            if (lines == 50 || following == end)
            {
                (end, length, nextLine) = (first, first, Line);
                Split(ignoreQuotes: true);
                break;
            }

            end = length = FindLineEnd(following);
        }

        int after = SkipLineEnd(end);
        (next, IsUnterminated) = (start + after, after == end);
        return true;
    }

    private int FindLineEnd(int from)
    {
        int found;
        while ((found = buffer.AsSpan(start + from, filled - start - from).IndexOfAny('\r', '\n')) < 0 && Fill())
        {
        }

        return found < 0 ? filled - start : from + found;
    }

    // LF, CR, CR LF and CR CR LF each end one line.
    private int SkipLineEnd(int at)
    {
        if (filled - start < at + 3)
        {
            Fill();
        }

        int width = buffer.AsSpan(start + at, filled - start - at) switch
        {
            ['\r', '\r', '\n', ..] => 3,
            ['\r', '\n', ..] => 2,
            [] => 0,
            _ => 1,
        };
        nextLine += width > 0 ? 1 : 0;
        return at + width;
    }

    private bool Fill()
    {
        if (exhausted)
        {
            return false;
        }

        Array.Copy(buffer, start, buffer, 0, filled - start);
        (filled, start) = (filled - start, 0);
        if (filled >= SizeLimits.LineLength)
        {
            throw new InputException($"the line is longer than the limit of {SizeLimits.LineLength} characters. Check that this is a table with one row to a line.", path, Line);
        }

        if (filled > buffer.Length / 2)
        {
            Array.Resize(ref buffer, Math.Min(2 * buffer.Length, SizeLimits.LineLength));
        }

        int read = reader.ReadBlock(buffer, filled, buffer.Length - filled);
        (filled, exhausted) = (filled + read, read == 0);
        return read > 0;
    }

    // False if the record ends inside quotes. Empty cells at the end are not counted.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Split(bool ignoreQuotes)
    {
        var text = Record;
        Count = 0;
        for (int at = 0, index = 0; at < text.Length; index++)
        {
            while (at < text.Length && IsPadding(text[at]))
            {
                at++;
            }

            int from = at;
            bool quoted = !ignoreQuotes && at < text.Length && text[at] == '"';
            while (quoted && at < text.Length && text[at] == '"')
            {
                int closing = text[(at + 1)..].IndexOf('"');
                if (closing < 0)
                {
                    return false;
                }

                at += closing + 2;
            }

            int found = separator == ' ' ? text[at..].IndexOfAny(' ', '\t') : text[at..].IndexOf(separator), to = found < 0 ? text.Length : at + found;
            at = to + 1;
            while (to > from && IsPadding(text[to - 1]))
            {
                to--;
            }

            if (index == cells.Length)
            {
                Array.Resize(ref cells, 2 * index);
            }

            (from, to) = quoted && text[to - 1] == '"' ? (from + 1, to - 1) : (from, to);
            cells[index] = from..to;
            Count = to > from ? index + 1 : Count;
        }

        return true;
    }

    // Loggers leave NULs after a power cut, DOS programs a final Ctrl-Z, and joined files a byte-order mark.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsPadding(char c) => c is <= ' ' or > '~' && (c != separator || c == ' ') && (char.IsWhiteSpace(c) || c is '\0' or '\u001a' or '\ufeff' or '\u200b');
}
