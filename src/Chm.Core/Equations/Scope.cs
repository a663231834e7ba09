namespace Chm.Core.Equations;

/// <summary>The names that expressions may use: plain symbols, and <c>let</c> names, which expand in place.</summary>
internal sealed class Scope
{
    private readonly IReadOnlyDictionary<string, string> definitions;
    private readonly Func<string, bool>? isSymbol;
    private readonly Dictionary<string, Expr> resolved;

    // The 'let' names whose text is being parsed, outermost first.
    private readonly List<string> expanding = [];

    /// <param name="symbols">The names that stay symbols.</param>
    /// <param name="let">Named expressions, which may use each other in any order.</param>
    /// <param name="isSymbol">Admits further symbols, such as the columns of a table.</param>
    /// <param name="delays">Where delayed inputs are noted. Without it, nothing can be delayed.</param>
    public Scope(
        IEnumerable<string> symbols,
        IReadOnlyDictionary<string, string>? let = null,
        Func<string, bool>? isSymbol = null,
        DelayTable? delays = null)
    {
        Delays = delays;
        definitions = let ?? new Dictionary<string, string>();
        this.isSymbol = isSymbol;
        Names = [.. symbols, .. definitions.Keys];
        Identifier.RequireDistinct(Names);
        resolved = Names.Except(definitions.Keys).ToDictionary(name => name, Expr.Symbol);

        // A faulty definition is reported even if no equation uses it.
        foreach (string name in definitions.Keys)
        {
            Identifier.RequireValid(name, KeyOf(name));
            Resolve(name);
        }
    }

    public IReadOnlyList<string> Names { get; }

    public DelayTable? Delays { get; }

    /// <summary>How deep the parsers of this scope have recursed, all told.</summary>
    public int Nesting { get; set; }

    /// <summary>Reads an expression. Its errors point to the scenario's <paramref name="key"/>.</summary>
    public Expr Parse(string text, string key) => Parser.Parse(text, key, this);

    /// <summary>What a name stands for, or null if it is unknown.</summary>
    public Expr? Resolve(string name)
    {
        if (resolved.TryGetValue(name, out var known))
        {
            return known;
        }

        if (definitions.TryGetValue(name, out string? text))
        {
            return Remember(name, Expand(name, text));
        }

        if (isSymbol is not null && isSymbol(name))
        {
            return Remember(name, Expr.Symbol(name));
        }

        return null;
    }

    private static string KeyOf(string letName) => "let." + letName;

    private Expr Remember(string name, Expr meaning)
    {
        resolved[name] = meaning;
        return meaning;
    }

    private Expr Expand(string name, string text)
    {
        if (expanding.Contains(name))
        {
            string circle = string.Join(" → ", expanding.SkipWhile(outer => outer != name).Append(name));
            throw InputException.At(KeyOf(name), $"{name} is defined through itself ({circle}). Break the circle.");
        }

        expanding.Add(name);
        var expression = Parse(text, KeyOf(name));
        expanding.Remove(name);
        return expression;
    }
}
