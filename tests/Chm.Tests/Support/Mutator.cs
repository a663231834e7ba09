using System.Text;
using System.Text.RegularExpressions;

namespace Chm.Tests.Support;

/// <summary>Damages a file at random, in one place.</summary>
internal sealed partial class Mutator(Random random)
{
    private static readonly string[] Values =
        ["", "0", "-1", "2", "1e308", "1e-308", "1e999", "NaN", ".inf", "null", "true", "x", "t", "[]", "{}"];

    private static readonly string[] Tokens =
    [
        .. Values,
        "[", "}", "(", "\"", "'", ",", ";", ":", "#", "*", "&a", "^", "\n", "\t", " ",
        "\\ud800", "é", "\0", "99:99", "01/02/03",
    ];

    public byte[] Mutate(byte[] bytes)
    {
        int at = random.Next(bytes.Length + 1);
        int end = Math.Min(bytes.Length, at + random.Next(12));
        string[] choices = random.Next(2) == 0 ? Values : Tokens;
        byte[] token = Encoding.UTF8.GetBytes(choices[random.Next(choices.Length)]);
        var word = Word().Match(Encoding.Latin1.GetString(bytes), at);

        // Most replace a whole word or bracket, so that they get past the syntax and reach the checks behind it.
        return random.Next(10) switch
        {
            0 => bytes[..at],
            1 => Replace(bytes, at, Math.Min(bytes.Length, at + 1), [(byte)random.Next(256)]),
            2 => Replace(bytes, at, at, bytes[at..end]),
            3 => Replace(bytes, at, end, token),
            _ => Replace(bytes, word.Index, word.Index + word.Length, token),
        };
    }

    private static byte[] Replace(byte[] bytes, int from, int to, byte[] replacement) =>
        [.. bytes[..from], .. replacement, .. bytes[to..]];

    [GeneratedRegex(@"[\w.]+|\[[^\[\]]*\]|\{[^{}]*\}")]
    private static partial Regex Word();
}
