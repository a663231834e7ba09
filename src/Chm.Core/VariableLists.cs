namespace Chm.Core;

/// <summary>Look-ups on lists of variables.</summary>
internal static class VariableLists
{
    public static string[] Names(this IEnumerable<Variable> variables) => [.. variables.Select(v => v.Name)];

    public static double[] Nominals(this IEnumerable<Variable> variables) => [.. variables.Select(v => v.Nominal)];

    public static double[] HalfRanges(this IEnumerable<Variable> variables) => [.. variables.Select(v => v.HalfRange)];

    public static int[] IndicesWhere<T>(this IReadOnlyList<T> items, Func<T, bool> test) =>
        [.. Enumerable.Range(0, items.Count).Where(i => test(items[i]))];

    /// <inheritdoc cref="Find(string[], string, string)"/>
    public static int Find(this IEnumerable<Variable> variables, string name, string kind) =>
        Find(variables.Names(), name, kind);

    /// <summary>The index of a name that the user gave.</summary>
    /// <exception cref="InputException">The name is unknown, and so is no <paramref name="kind"/>.</exception>
    public static int Find(this string[] names, string name, string kind)
    {
        int index = Array.IndexOf(names, name);
        if (index < 0)
        {
            throw InputException.At(name, $"{Text.Quote(name)} is no {kind}. {Text.Suggest(name, names)}");
        }

        return index;
    }

    /// <summary>The point of the box of ranges that lies at the given fractions.</summary>
    public static double[] At(this IEnumerable<Variable> variables, double[] fractions) =>
        [.. variables.Select((v, i) => v.At(fractions[i]))];
}
