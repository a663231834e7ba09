namespace Chm.Core;

/// <summary>The user's input is wrong. The message gives the place, the cause and the remedy.</summary>
public sealed class InputException : Exception
{
    internal InputException(string cause, string? file = null, long line = 0)
        : base(WithPlace(cause, file, line))
    {
        File = file;
        Line = line;
    }

    /// <summary>The file that holds the fault, if the input came from one.</summary>
    public string? File { get; }

    /// <summary>The line of <see cref="File"/>, counted from 1; 0 if the fault has no line.</summary>
    public long Line { get; }

    /// <summary>The dotted key at fault, such as <c>let.rate</c>, by which a scenario reader finds the line.</summary>
    internal string? Key { get; private init; }

    internal static InputException At(string key, string cause) => new(cause) { Key = key };

    private static string WithPlace(string cause, string? file, long line)
    {
        if (file is null)
        {
            return cause;
        }

        return line > 0 ? $"{file}:{line}: {cause}" : $"{file}: {cause}";
    }
}
