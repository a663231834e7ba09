namespace Chm.Core.Tables.Parsing;

/// <summary>
/// The part of a text that is in memory, from the start of the current record on. It reads further as it is searched.
/// Positions count from the window's start, so they stay valid when the buffer shifts.
/// </summary>
/// <param name="reader">The text.</param>
/// <param name="path">The file, for messages.</param>
internal sealed class TextWindow(TextReader reader, string path) : IDisposable
{
    private const int LongestLineEnd = 3;

    private char[] buffer = new char[1 << 16];
    private int start;
    private int end;
    private bool isExhausted;

    /// <summary>The line on which the window starts, from 1.</summary>
    public long Line { get; private set; } = 1;

    private int Length => end - start;

    public void Dispose() => reader.Dispose();

    public ReadOnlySpan<char> First(int length) => buffer.AsSpan(start, length);

    /// <summary>Moves the start past some lines, and returns false if no text is left there.</summary>
    public bool Advance(int characters, int lines)
    {
        start += characters;
        Line += lines;
        return Length > 0 || ReadMore();
    }

    /// <summary>The position of the next line end, or of the end of the text.</summary>
    public int FindLineEnd(int from)
    {
        do
        {
            int distance = From(from).IndexOfAny('\r', '\n');
            if (distance >= 0)
            {
                return from + distance;
            }
        }
        while (ReadMore());
        return Length;
    }

    /// <summary>The length of the line end at a position: LF, CR, CR LF or CR CR LF, or 0 as the text ends.</summary>
    public int MeasureLineEnd(int at)
    {
        if (Length < at + LongestLineEnd)
        {
            ReadMore();
        }

        return From(at) switch
        {
            ['\r', '\r', '\n', ..] => 3,
            ['\r', '\n', ..] => 2,
            [] => 0,
            _ => 1,
        };
    }

    private ReadOnlySpan<char> From(int position) => buffer.AsSpan(start + position, Length - position);

    private bool ReadMore()
    {
        if (isExhausted)
        {
            return false;
        }

        MakeRoom();
        int count = reader.ReadBlock(buffer, end, buffer.Length - end);
        end += count;
        isExhausted = count == 0;
        return !isExhausted;
    }

    private void MakeRoom()
    {
        int length = Length;
        if (length >= SizeLimits.LineLength)
        {
            throw new InputException(
                $"the line is longer than the limit of {SizeLimits.LineLength} characters. "
                    + "Check that this is a table with one row to a line.",
                path,
                Line);
        }

        Array.Copy(buffer, start, buffer, 0, length);
        start = 0;
        end = length;
        if (length > buffer.Length / 2)
        {
            Array.Resize(ref buffer, Math.Min(2 * buffer.Length, SizeLimits.LineLength));
        }
    }
}
