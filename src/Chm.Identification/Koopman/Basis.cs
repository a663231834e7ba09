using Chm.Core.Equations;

namespace Chm.Identification.Koopman;

/// <summary>The coordinates in which basis terms are written.</summary>
public enum Scaling
{
    /// <summary>Deviations from the nominal point, over half the range.</summary>
    Range,

    /// <summary>Plain deviations from the nominal point.</summary>
    None,
}

/// <summary>The lifting ψ(x): named functions of the states' scaled deviations. Every state is itself a term.</summary>
public sealed class Basis
{
    private Basis(IEnumerable<State> states, IEnumerable<string> terms, Scaling scaling)
    {
        (States, Scaling) = ([.. states], scaling);
        string[] names = States.Names(), given = [.. terms.Take(SizeLimits.BasisTerms + 1).Select(term => term.Trim())];
        SizeLimits.Require(given.Length, SizeLimits.BasisTerms, "the number of basis terms", "basis");
        var scope = new Scope(names);
        var parsed = given.Select(term => (Text: term, Expr: scope.Parse(term, "basis"))).ToList();
        parsed.InsertRange(0, names.Where(name => parsed.All(term => term.Expr.Name != name)).Select(name => (name, Expr.Symbol(name))).ToList());
        if (parsed.GroupBy(term => term.Expr.ToString()).FirstOrDefault(same => same.Count() > 1 || same.First().Expr.Op == Op.Constant) is { } idle)
        {
            throw InputException.At("basis", $"the basis term {Text.Quote(idle.Last().Text)} is {(idle.Count() > 1 ? "listed twice" : "a constant, which 'affine' provides")}. Remove it.");
        }

        Terms = [.. parsed.Select(term => term.Text)];
        StateTerms = [.. names.Select(name => parsed.FindIndex(term => term.Expr.Name == name))];
        Exponents = [.. parsed.Select(term => ExponentsOf(term.Expr, names))];
        var deviations = States.ToDictionary(x => x.Name, Deviation);
        Expressions = [.. parsed.Select(term => term.Expr.Substitute(deviations))];
        var slopes = Expressions.SelectMany((e, a) => names.Select((name, s) => (Term: a, State: s, Expr: e.Derivative(name)))).Where(slope => !slope.Expr.Is(0)).ToList();
        Slopes = [.. slopes.Select(slope => (slope.Term, slope.State))];
        Values = new CompiledFunction(new Tape(Expressions, names));
        ValuesAndSlopes = new CompiledFunction(new Tape(Expressions.Concat(slopes.Select(slope => slope.Expr)), names));
    }

    /// <summary>The states that are lifted.</summary>
    public IReadOnlyList<State> States { get; }

    /// <summary>The terms, such as <c>x1*x2^2</c>.</summary>
    public IReadOnlyList<string> Terms { get; }

    /// <summary>What a state's name stands for in a term.</summary>
    public Scaling Scaling { get; }

    internal int Count => Expressions.Length;

    /// <summary>The terms as functions of the states in the user's units.</summary>
    internal Expr[] Expressions { get; }

    /// <summary>For each state, the index of the term that is the state itself.</summary>
    internal int[] StateTerms { get; }

    /// <summary>The entries of Dψ that are not identically zero.</summary>
    internal (int Term, int State)[] Slopes { get; }

    /// <summary>For each term that is a monomial, the power of each state; otherwise null.</summary>
    internal int[]?[] Exponents { get; }

    internal CompiledFunction Values { get; }

    /// <summary>ψ, followed by the entries of <see cref="Slopes"/>.</summary>
    internal CompiledFunction ValuesAndSlopes { get; }

    /// <summary>All monomials of degree 1 to <paramref name="degree"/>.</summary>
    /// <param name="states">The states.</param>
    /// <param name="degree">The highest total degree.</param>
    /// <param name="scaling">What a state's name stands for in a term.</param>
    public static Basis Monomials(IEnumerable<State> states, int degree = 2, Scaling scaling = Scaling.Range)
    {
        State[] all = [.. states];
        if (degree < 1)
        {
            throw InputException.At("basis.degree", "the degree of the basis must be 1 or more.");
        }

        SizeLimits.Require(Math.Round(Enumerable.Range(1, all.Length).Aggregate(1.0, (count, i) => count * (degree + (double)i) / i)) - 1, SizeLimits.BasisTerms, "the number of basis terms", "basis");
        return new Basis(all, Enumerable.Range(1, degree).SelectMany(total => Products(0, total)), scaling);

        IEnumerable<string> Products(int first, int total) => total == 0 ? [""] : first == all.Length ? [] :
            from power in Enumerable.Range(0, total + 1).Reverse()
            from rest in Products(first + 1, total - power)
            select power == 0 ? rest : $"{all[first].Name}{(power > 1 ? $"^{power}" : "")}{(rest.Length > 0 ? "*" : "")}{rest}";
    }

    /// <summary>A basis of given expressions. States that are not listed are put first.</summary>
    /// <param name="states">The states.</param>
    /// <param name="terms">Expressions in the states' names.</param>
    /// <param name="scaling">What a state's name stands for in a term.</param>
    public static Basis Parse(IEnumerable<State> states, IEnumerable<string> terms, Scaling scaling = Scaling.Range) => new(states, terms, scaling);

    internal double ScaleOf(Variable variable) => Scaling == Scaling.Range ? variable.HalfRange : 1;

    internal Expr Deviation(Variable variable) => (Expr.Symbol(variable.Name) - variable.Nominal) * (1 / ScaleOf(variable));

    private static int[]? ExponentsOf(Expr term, string[] names) => term.Fold<int[]?>((e, a, b) => e.Op switch
    {
        Op.Symbol => [.. names.Select(name => name == e.Name ? 1 : 0)],
        Op.Multiply when a is not null && b is not null => [.. a.Zip(b, (i, j) => i + j)],
        Op.Power when a is not null && a.Sum() < 100 && e.Right is { Op: Op.Constant, Value: > 0 and < 100 and var k } && double.IsInteger(k) => [.. a.Select(i => i * (int)k)],
        _ => null,
    });
}
