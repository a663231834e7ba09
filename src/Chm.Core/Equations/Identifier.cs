namespace Chm.Core.Equations;

/// <summary>The rules for the names that equations use.</summary>
internal static class Identifier
{
    private const int MaxLength = 100;

    public static bool MayContain(char c) => char.IsLetterOrDigit(c) || c == '_';

    public static void RequireValid(string name, string key)
    {
        if (name.Length is 0 or > MaxLength || char.IsDigit(name[0]) || !name.All(MayContain))
        {
            throw InputException.At(
                key,
                $"{Text.Quote(name)} cannot be a name in equations. "
                + "Use letters, digits and '_', starting with a letter.");
        }
    }

    public static void RequireDistinct(IEnumerable<string> names)
    {
        var seen = new HashSet<string>();
        foreach (string name in names)
        {
            if (!seen.Add(name))
            {
                throw new InputException(
                    $"the name {Text.Quote(name)} is declared twice. "
                    + "Give each state, input, parameter, constant and 'let' its own.");
            }
        }
    }
}
