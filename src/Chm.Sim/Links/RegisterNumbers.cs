namespace Chm.Sim.Links;

/// <summary>
/// Manuals number registers from 1, behind a digit for the table: 40001 and 400001 are holding register 0, and 30001
/// is input register 0.
/// </summary>
internal static class RegisterNumbers
{
    private static readonly Notation[] Notations =
    [
        new(First: 30_001, Last: 39_999, IsInputTable: true),
        new(First: 40_001, Last: 49_999, IsInputTable: false),
        new(First: 300_001, Last: 365_536, IsInputTable: true),
        new(First: 400_001, Last: 465_536, IsInputTable: false),
    ];

    /// <summary>What to write if an address is really such a number; null if it does not look like one.</summary>
    public static string? HintFor(int address)
    {
        if (Array.Find(Notations, notation => address >= notation.First && address <= notation.Last) is not { } found)
        {
            return null;
        }

        string table = found.IsInputTable ? " and 'table: input'" : "";
        return $"If {address} is a manual's register number, use address {address - found.First}{table}";
    }

    /// <summary>The cause of a fault at an address, followed by the hint if there is one.</summary>
    public static string WithHint(string cause, int address) =>
        HintFor(address) is { } hint ? $"{cause}. {hint}" : cause;

    private sealed record Notation(int First, int Last, bool IsInputTable);
}
