using System.Text;

namespace Chm.Reports;

/// <summary>
/// Turns users' names into file names that cannot leave their folder, and that differ even where case is ignored.
/// </summary>
internal sealed class FileNames
{
    private const int LongestName = 60;

    private readonly HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>A file name, without an extension, that no earlier call has given.</summary>
    public string For(string name)
    {
        string safe = WithSafeCharacters(name);
        if (safe.Length == 0 || IsWindowsDevice(safe))
        {
            safe = "_" + safe;
        }

        string unique = safe;
        for (int copy = 2; !taken.Add(unique); copy++)
        {
            unique = $"{safe}-{copy}";
        }

        return unique;
    }

    private static string WithSafeCharacters(string name)
    {
        var safe = new StringBuilder();
        foreach (char c in name.Take(LongestName))
        {
            // A leading dot hides a file, and two dots name the folder above.
            bool isHarmlessDot = c == '.' && safe.Length > 0 && safe[^1] != '.';
            bool isSafe = char.IsLetterOrDigit(c) || c is '-' or '_' || isHarmlessDot;
            safe.Append(isSafe ? c : '_');
        }

        return safe.ToString();
    }

    // Windows keeps some names for devices, whatever extension follows them.
    private static bool IsWindowsDevice(string name)
    {
        string stem = name.Split('.')[0].ToUpperInvariant();
        bool isPort = stem.Length == 4 && stem[..3] is "COM" or "LPT" && char.IsAsciiDigit(stem[3]);
        return isPort || stem is "CON" or "PRN" or "AUX" or "NUL";
    }
}
