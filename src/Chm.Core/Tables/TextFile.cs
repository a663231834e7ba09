using System.Buffers;
using System.Text;

namespace Chm.Core.Tables;

/// <summary>The one place where a user's file becomes text.</summary>
internal static class TextFile
{
    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static FileStream Open(string path, long limit)
    {
        try
        {
            var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16);
            if (stream.CanSeek && stream.Length <= limit)
            {
                return stream;
            }

            using (stream)
            {
                throw new InputException(stream.CanSeek ? SizeLimits.Exceeded(stream.Length, limit, "the file's size in bytes") : "this is a pipe or a device. Save the data to a file first.", path);
            }
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException("there is no such file. Check the path.", path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(Directory.Exists(path) ? "this is a folder. Name a file in it." : $"the file cannot be read. {error.Message}", path);
        }
    }

    public static string ReadAll(string path, long limit)
    {
        using var reader = Decode(Open(path, limit), null);
        string text = reader.ReadToEnd();

        // Western text has a few accents among plain letters. A long run of them is some other script in its own code page.
        for (int i = 0, run = 0; reader.CurrentEncoding.IsSingleByte && i < text.Length; i++)
        {
            if ((run = text[i] > 127 && text[i] != '\u00a0' ? run + 1 : 0) == 4)
            {
                throw new InputException("this text is neither Unicode nor Latin-1. Save the file as UTF-8.", path, 1 + text.AsSpan(0, i).Count('\n'));
            }
        }

        return text;
    }

    /// <summary>A byte-order mark decides; then the named encoding; then UTF-16's zero bytes, valid UTF-8, and last Latin-1.</summary>
    public static StreamReader Decode(Stream stream, string? encoding)
    {
        byte[] buffer = new byte[Math.Min(stream.Length, 1 << 20)];
        var head = buffer.AsSpan(0, stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
        stream.Position = 0;
        int zeros = head.Count((byte)0), oddZeros = 0;
        for (int i = 1; zeros > 0 && i < head.Length; i += 2)
        {
            oddZeros += head[i] == 0 ? 1 : 0;
        }

        var chosen = encoding is not null ? Named(encoding)
            : zeros > head.Length / 4 && Math.Abs((2 * oddZeros) - zeros) > zeros / 2 ? (2 * oddZeros > zeros ? Encoding.Unicode : Encoding.BigEndianUnicode)
            : IsMostlyUtf8(head) ? Encoding.UTF8
            : Encoding.GetEncoding(1252);
        return new StreamReader(stream, chosen, detectEncodingFromByteOrderMarks: true, 1 << 16);
    }

    // Latin-1 text hardly ever holds a valid UTF-8 sequence, so one stray byte does not outvote the rest.
    private static bool IsMostlyUtf8(ReadOnlySpan<byte> bytes)
    {
        int balance = 0;
        for (int at; (at = bytes.IndexOfAnyExceptInRange((byte)0, (byte)127)) >= 0;)
        {
            balance += Rune.DecodeFromUtf8(bytes[at..], out _, out int used) == OperationStatus.Done ? 1 : -1;
            bytes = bytes[(at + used)..];
        }

        return balance >= 0;
    }

    private static Encoding Named(string name)
    {
        try
        {
            return Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw InputException.At("encoding", $"{Text.Quote(name)} is no known encoding. Use a name such as utf-8, windows-1251 or shift_jis.");
        }
    }
}
