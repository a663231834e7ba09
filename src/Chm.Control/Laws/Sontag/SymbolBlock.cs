using Chm.Core.Equations;

namespace Chm.Control;

/// <summary>Consecutive coefficients of a compiled function, with the symbols that stand for them.</summary>
/// <param name="Start">The index of the first.</param>
/// <param name="Symbols">One symbol for each.</param>
internal sealed record SymbolBlock(int Start, Expr[] Symbols)
{
    /// <summary>The index at which the next block starts.</summary>
    public int End => Start + Symbols.Length;

    /// <summary>Numbered symbols. They begin with #, which no name of the user's can.</summary>
    public static Expr[] Numbered(string prefix, int count) =>
        [.. Enumerable.Range(0, count).Select(i => Expr.Symbol($"#{prefix}{i}"))];
}
