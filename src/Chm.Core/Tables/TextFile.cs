using System.Text;
using Chm.Core.Tables.Parsing;

namespace Chm.Core.Tables;

/// <summary>The one place where a user's file becomes text.</summary>
internal static class TextFile
{
    private const int BufferSize = 1 << 16;

    // Western text has a few accents among plain letters. A long run of them is some other script in its own code page.
    private const int ForeignRun = 4;

    static TextFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Opens a file of at most <paramref name="limit"/> bytes, even while a logger writes to it.</summary>
    public static FileStream Open(string path, long limit)
    {
        try
        {
            const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;
            var stream = new FileStream(path, FileMode.Open, FileAccess.Read, Sharing, BufferSize);
            if (ReasonToRefuse(stream, limit) is { } reason)
            {
                stream.Dispose();
                throw new InputException(reason, path);
            }

            return stream;
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException("there is no such file. Check the path.", path);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            string cause = Directory.Exists(path)
                ? "this is a folder. Name a file in it."
                : $"the file cannot be read. {error.Message}";
            throw new InputException(cause, path);
        }
    }

    /// <summary>A byte-order mark decides the encoding; then the one that is named; then the bytes.</summary>
    public static StreamReader Decode(Stream stream, string? encoding)
    {
        var chosen = encoding is null ? EncodingDetector.Detect(stream) : Named(encoding);
        return new StreamReader(stream, chosen, detectEncodingFromByteOrderMarks: true, BufferSize);
    }

    /// <summary>The whole text of a file in Unicode or Latin-1.</summary>
    public static string ReadAll(string path, long limit)
    {
        using var reader = Decode(Open(path, limit), encoding: null);
        string text = reader.ReadToEnd();
        if (reader.CurrentEncoding.IsSingleByte)
        {
            RequireWesternScript(text, path);
        }

        return text;
    }

    private static string? ReasonToRefuse(FileStream stream, long limit)
    {
        if (!stream.CanSeek)
        {
            return "this is a pipe or a device. Save the data to a file first.";
        }

        return stream.Length > limit ? SizeLimits.Exceeded(stream.Length, limit, "the file's size in bytes") : null;
    }

    private static Encoding Named(string name)
    {
        try
        {
            return Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw InputException.At(
                "encoding",
                $"{Text.Quote(name)} is no known encoding. Use a name such as utf-8, windows-1251 or shift_jis.");
        }
    }

    private static void RequireWesternScript(string text, string path)
    {
        const char NoBreakSpace = '\u00a0';
        int run = 0;
        for (int i = 0; i < text.Length; i++)
        {
            bool isPlain = char.IsAscii(text[i]) || text[i] == NoBreakSpace;
            run = isPlain ? 0 : run + 1;
            if (run == ForeignRun)
            {
                int line = 1 + text.AsSpan(0, i).Count('\n');
                const string Cause = "this text is neither Unicode nor Latin-1. Save the file as UTF-8.";
                throw new InputException(Cause, path, line);
            }
        }
    }
}
