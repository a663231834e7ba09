using Chm.Core.Equations;

namespace Chm.Identification.Koopman;

/// <summary>The lifting ψ(x): named functions of the states' scaled deviations. Every state is itself a term.</summary>
public sealed class Basis
{
    private Basis(IEnumerable<State> states, IEnumerable<string> terms, Scaling scaling)
    {
        States = [.. states];
        Scaling = scaling;
        string[] names = States.Names();

        var parsed = ParseTerms(terms, names);
        Terms = [.. parsed.Select(term => term.Text)];
        StateTerms = [.. names.Select(name => parsed.FindIndex(term => term.IsState(name)))];
        Exponents = [.. parsed.Select(term => Monomial.Exponents(term.Expression, names))];

        var deviations = States.ToDictionary(x => x.Name, Deviation);
        Expressions = [.. parsed.Select(term => term.Expression.Substitute(deviations))];

        var derivatives = Differentiate(Expressions, names);
        Slopes = [.. derivatives.Select(derivative => derivative.Slope)];
        var slopeExpressions = derivatives.Select(derivative => derivative.Expression);
        Values = new CompiledFunction(new Tape(Expressions, names));
        ValuesAndSlopes = new CompiledFunction(new Tape(Expressions.Concat(slopeExpressions), names));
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

    /// <summary>The entries of Dψ that are not identically zero, by term and then by state.</summary>
    internal Slope[] Slopes { get; }

    /// <summary>For each term that is a monomial, the power of each state; otherwise null.</summary>
    internal int[]?[] Exponents { get; }

    /// <summary>ψ.</summary>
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

        RequireTermCount(Monomial.Count(all.Length, degree));
        return new Basis(all, Monomial.UpTo(degree, all.Names()), scaling);
    }

    /// <summary>A basis of given expressions. States that are not listed are put first.</summary>
    /// <param name="states">The states.</param>
    /// <param name="terms">Expressions in the states' names.</param>
    /// <param name="scaling">What a state's name stands for in a term.</param>
    public static Basis Parse(IEnumerable<State> states, IEnumerable<string> terms, Scaling scaling = Scaling.Range) =>
        new(states, terms, scaling);

    /// <summary>What a variable's deviation from its nominal value is divided by.</summary>
    internal double ScaleOf(Variable variable) => Scaling == Scaling.Range ? variable.HalfRange : 1;

    /// <summary>A variable's scaled deviation, as an expression in its name.</summary>
    internal Expr Deviation(Variable variable) =>
        (Expr.Symbol(variable.Name) - variable.Nominal) * (1 / ScaleOf(variable));

    private static void RequireTermCount(double count) =>
        SizeLimits.Require(count, SizeLimits.BasisTerms, "the number of basis terms", "basis");

    /// <summary>The states that the list leaves out, followed by the list.</summary>
    private static List<ParsedTerm> ParseTerms(IEnumerable<string> terms, string[] names)
    {
        // One term past the limit is enough to refuse a list, however long it is.
        string[] texts = [.. terms.Take(SizeLimits.BasisTerms + 1).Select(term => term.Trim())];
        RequireTermCount(texts.Length);

        var scope = new Scope(names);
        var listed = Array.ConvertAll(texts, text => new ParsedTerm(text, scope.Parse(text, "basis")));
        var unlisted = names.Where(name => !listed.Any(term => term.IsState(name)));
        List<ParsedTerm> all = [.. unlisted.Select(name => new ParsedTerm(name, Expr.Symbol(name))), .. listed];
        RequireUseful(all);
        return all;
    }

    private static void RequireUseful(List<ParsedTerm> terms)
    {
        foreach (var same in terms.GroupBy(term => term.Expression.ToString()))
        {
            var term = same.Last();
            bool isRepeated = same.Count() > 1;
            if (isRepeated || term.Expression.Op == Op.Constant)
            {
                string fault = isRepeated ? "listed twice" : "a constant, which 'affine' provides";
                throw InputException.At("basis", $"the basis term {Text.Quote(term.Text)} is {fault}. Remove it.");
            }
        }
    }

    private static List<Derivative> Differentiate(Expr[] terms, string[] names)
    {
        var derivatives = new List<Derivative>();
        for (int term = 0; term < terms.Length; term++)
        {
            for (int state = 0; state < names.Length; state++)
            {
                var expression = terms[term].Derivative(names[state]);
                if (!expression.Is(0))
                {
                    derivatives.Add(new Derivative(new Slope(term, state), expression));
                }
            }
        }

        return derivatives;
    }

    /// <summary>A term as it was written, and as an expression in the states' names.</summary>
    private sealed record ParsedTerm(string Text, Expr Expression)
    {
        public bool IsState(string name) => Expression.Name == name;
    }

    /// <summary>An entry of Dψ with its expression.</summary>
    private sealed record Derivative(Slope Slope, Expr Expression);
}
