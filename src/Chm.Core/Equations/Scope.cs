namespace Chm.Core.Equations;

/// <summary>The names that expressions may use: plain symbols, and <c>let</c> names, which expand in place.</summary>
internal sealed class Scope
{
    private readonly Dictionary<string, Expr> resolved;
    private readonly IReadOnlyDictionary<string, string> definitions;
    private readonly List<string> expanding = [];
    private readonly Func<string, bool>? isSymbol;

    /// <param name="symbols">The names that stay symbols.</param>
    /// <param name="let">Named expressions, which may use each other in any order.</param>
    /// <param name="isSymbol">Admits further symbols, such as the columns of a table.</param>
    public Scope(IEnumerable<string> symbols, IReadOnlyDictionary<string, string>? let = null, Func<string, bool>? isSymbol = null)
    {
        (definitions, this.isSymbol) = (let ?? new Dictionary<string, string>(), isSymbol);
        Names = [.. symbols, .. definitions.Keys];
        RequireDistinct(Names);
        resolved = Names.Except(definitions.Keys).ToDictionary(name => name, Expr.Symbol);
        foreach (string name in definitions.Keys)
        {
            Parser.RequireName(name, "let." + name);
            Resolve(name);
        }
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>How deep the parsers of this scope have recursed, all told.</summary>
    public int Nesting { get; set; }

    public static void RequireDistinct(IEnumerable<string> names)
    {
        var seen = new HashSet<string>();
        if (names.FirstOrDefault(name => !seen.Add(name)) is { } twice)
        {
            throw new InputException($"the name {Text.Quote(twice)} is declared twice. Give each state, input, parameter, constant and 'let' its own.");
        }
    }

    public Expr Parse(string text, string key) => Parser.Parse(text, key, this);

    public Expr? Resolve(string name)
    {
        if (resolved.TryGetValue(name, out var known))
        {
            return known;
        }

        if (!definitions.TryGetValue(name, out string? text))
        {
            return isSymbol?.Invoke(name) == true ? resolved[name] = Expr.Symbol(name) : null;
        }

        if (expanding.Contains(name))
        {
            throw InputException.At("let." + name, $"{name} is defined through itself ({string.Join(" → ", expanding.SkipWhile(n => n != name))} → {name}). Break the circle.");
        }

        expanding.Add(name);
        resolved[name] = Parse(text, "let." + name);
        expanding.Remove(name);
        return resolved[name];
    }
}
