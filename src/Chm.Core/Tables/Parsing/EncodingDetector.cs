using System.Buffers;
using System.Text;

namespace Chm.Core.Tables.Parsing;

/// <summary>Tells the encoding of text that has no byte-order mark.</summary>
internal static class EncodingDetector
{
    private const int HeadBytes = 1 << 20;
    private const int WindowsLatin1 = 1252;
    private const byte LastAscii = 127;

    /// <summary>Looks for UTF-16's zero bytes, then valid UTF-8, and else takes Latin-1. Rewinds the stream.</summary>
    public static Encoding Detect(Stream stream)
    {
        byte[] buffer = new byte[Math.Min(stream.Length, HeadBytes)];
        int length = stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        stream.Position = 0;

        var head = buffer.AsSpan(0, length);
        if (AsUtf16(head) is { } utf16)
        {
            return utf16;
        }

        return IsMostlyUtf8(head) ? Encoding.UTF8 : Encoding.GetEncoding(WindowsLatin1);
    }

    // In UTF-16 an ASCII character has one zero byte, which is always on the same side.
    private static Encoding? AsUtf16(ReadOnlySpan<byte> bytes)
    {
        int zeros = bytes.Count((byte)0);
        if (zeros <= bytes.Length / 4)
        {
            return null;
        }

        int oddZeros = 0;
        for (int i = 1; i < bytes.Length; i += 2)
        {
            if (bytes[i] == 0)
            {
                oddZeros++;
            }
        }

        int evenZeros = zeros - oddZeros;
        if (Math.Abs(oddZeros - evenZeros) <= zeros / 2)
        {
            return null;
        }

        return oddZeros > evenZeros ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    // Latin-1 text hardly ever holds a valid UTF-8 sequence, so one stray byte does not outvote the rest.
    private static bool IsMostlyUtf8(ReadOnlySpan<byte> bytes)
    {
        int validLessInvalid = 0;
        while (true)
        {
            int start = bytes.IndexOfAnyExceptInRange((byte)0, LastAscii);
            if (start < 0)
            {
                return validLessInvalid >= 0;
            }

            var status = Rune.DecodeFromUtf8(bytes[start..], out _, out int used);
            validLessInvalid += status == OperationStatus.Done ? 1 : -1;
            bytes = bytes[(start + used)..];
        }
    }
}
