using System.Text;

namespace Chm.Reports;

/// <summary>Turns users' names into file names that cannot leave their folder, and that differ even where case is ignored.</summary>
internal sealed class FileNames
{
    private readonly HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase);

    public string For(string name)
    {
        var safe = new StringBuilder();
        foreach (char c in name.Take(60))
        {
            safe.Append(char.IsLetterOrDigit(c) || c is '-' or '_' || (c == '.' && safe.Length > 0 && safe[^1] != '.') ? c : '_');
        }

        // Windows keeps some names for devices.
        string stem = safe.ToString().Split('.')[0].ToUpperInvariant();
        string usable = stem is "" or "CON" or "PRN" or "AUX" or "NUL" or ['C', 'O', 'M', >= '0' and <= '9'] or ['L', 'P', 'T', >= '0' and <= '9'] ? "_" + safe : safe.ToString();
        return Enumerable.Range(1, int.MaxValue).Select(i => i == 1 ? usable : $"{usable}-{i}").First(taken.Add);
    }
}
