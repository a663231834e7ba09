namespace Chm.Core.Equations;

/// <summary>
/// Reads an expression by recursive descent. Powers bind tightest and to the right, so -x^2 is -(x^2) and 2^-x is allowed.
/// </summary>
internal sealed class Parser
{
    private static readonly Dictionary<string, Op> Functions =
        new[] { Op.Exp, Op.Ln, Op.Log10, Op.Sqrt, Op.Abs, Op.Min, Op.Max, Op.Sin, Op.Cos, Op.Tanh }.ToDictionary(op => op.ToString().ToLowerInvariant());

    private readonly string text;
    private readonly string key;
    private readonly Scope scope;
    private int position;

    // Text pasted from a paper or a word processor has typographic minus signs and multiplication dots.
    private Parser(string text, string key, Scope scope) =>
        (this.text, this.key, this.scope) = (text.Replace('−', '-').Replace('–', '-').Replace('·', '*').Replace('×', '*'), key, scope);

    public static Expr Parse(string text, string key, Scope scope)
    {
        var parser = new Parser(text, key, scope);
        var expression = parser.Sum();
        return parser.Peek() switch
        {
            _ when parser.position == text.Length => expression,
            ')' => throw parser.Error("this ')' closes nothing", "Remove it, or add the '('."),
            char c when char.IsLetterOrDigit(c) || c == '(' => throw parser.Error("an operator is missing", "Write products with '*', as in 2*x."),
            ',' => throw parser.Error("unexpected ','", "Write decimals with a point."),
            char c => throw parser.Error($"unexpected {Text.Quote([c])}", "The operators are + - * / and ^."),
        };
    }

    public static void RequireName(string name, string key)
    {
        if (name.Length is 0 or > 100 || char.IsDigit(name[0]) || !name.All(IsNamePart))
        {
            throw InputException.At(key, $"{Text.Quote(name)} cannot be a name in equations. Use letters, digits and '_', starting with a letter.");
        }
    }

    private static bool IsNamePart(char c) => char.IsLetterOrDigit(c) || c == '_';

    private Expr Sum()
    {
        var sum = Product();
        while (Peek() is '+' or '-')
        {
            sum = Checked(Expr.Apply(text[position++] == '+' ? Op.Add : Op.Subtract, sum, Product()));
        }

        return sum;
    }

    private Expr Product()
    {
        var product = Signed();
        while (Peek() is '*' or '/')
        {
            var op = text[position++] == '*' ? Op.Multiply : Op.Divide;
            var factor = Signed();
            product = op == Op.Divide && factor.Is(0) ? throw Error("division by zero", "Check the divisor.") : Checked(Expr.Apply(op, product, factor));
        }

        return product;
    }

    private Expr Signed()
    {
        if (++scope.Nesting > SizeLimits.Nesting)
        {
            throw Error($"brackets and 'let' names nest past the limit of {SizeLimits.Nesting}", "Flatten the expression.");
        }

        var result = Accept("-") ? -Signed() : Accept("+") ? Signed() : Atom();
        if (Accept("^") || Accept("**"))
        {
            result = Expr.Apply(Op.Power, result, Signed());
        }

        scope.Nesting--;
        return Checked(result);
    }

    private Expr Atom()
    {
        char first = Peek();
        int start = position;
        if (Accept("("))
        {
            var inner = Sum();
            return Accept(")") ? inner : throw Error($"the '(' at position {start + 1} is never closed", "Add a ')', or the operator that is missing here.");
        }

        if (char.IsAsciiDigit(first) || first == '.')
        {
            return Number();
        }

        Skip(IsNamePart);
        string name = text[start..position];
        if (name.Length == 0)
        {
            throw Error(position == text.Length ? "the expression ends too soon" : $"unexpected {Text.Quote([first])}", "A number, a name or '(' belongs here.");
        }

        if (Peek() == '(')
        {
            return Call(name, start);
        }

        return scope.Resolve(name) ?? throw Error($"unknown variable {Text.Quote(name)}", Text.Suggest(name, scope.Names), start);
    }

    private Expr Call(string name, int start)
    {
        if (!Functions.TryGetValue(name, out var op))
        {
            string remedy = name == "log" ? "Write ln or log10." : scope.Names.Contains(name) ? $"For a product, write {name}*(…)." : Text.Suggest(name, Functions.Keys);
            throw Error($"unknown function {Text.Quote(name)}", remedy, start);
        }

        position++;
        var result = Sum();
        if (op is not (Op.Min or Op.Max))
        {
            result = Expr.Apply(op, result);
        }
        else if (Peek() != ',')
        {
            throw Error($"{name} takes two or more arguments", "Add one.");
        }

        while (op is Op.Min or Op.Max && Accept(","))
        {
            result = Checked(Expr.Apply(op, result, Sum()));
        }

        return Accept(")") ? result : throw Error($"the call of {name} is not closed", "Add a ')', and check the number of arguments.");
    }

    private Expr Number()
    {
        int start = position;
        Skip(c => char.IsAsciiDigit(c) || c == '.');
        if (text.AsSpan(position) is ['e' or 'E', >= '0' and <= '9', ..] or ['e' or 'E', '+' or '-', >= '0' and <= '9', ..])
        {
            position += 2;
            Skip(char.IsAsciiDigit);
        }

        return double.TryParse(text.AsSpan(start..position), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : throw Error($"{Text.Quote(text.AsSpan(start..position))} is no number", "Write it like 1.5 or 2e-3.", start);
    }

    private Expr Checked(Expr e) =>
        e.Op == Op.Constant && !double.IsFinite(e.Value) ? throw Error("a constant part has no finite value", "Check it for overflow, and for a logarithm or root of a negative number.")
        : e.Depth > SizeLimits.ExpressionDepth ? throw Error($"the expression's depth is past the limit of {SizeLimits.ExpressionDepth}", "Simplify it.")
        : e.Size > SizeLimits.ExpressionSize ? throw Error($"with its 'let' names expanded, the expression is past the limit of {SizeLimits.ExpressionSize} operations", "Simplify it.")
        : e;

    private void Skip(Func<char, bool> test)
    {
        while (position < text.Length && test(text[position]))
        {
            position++;
        }
    }

    private char Peek()
    {
        Skip(char.IsWhiteSpace);
        return position < text.Length ? text[position] : '\0';
    }

    private bool Accept(string token)
    {
        bool found = Peek() == token[0] && text.AsSpan(position).StartsWith(token);
        position += found ? token.Length : 0;
        return found;
    }

    private InputException Error(string cause, string remedy, int? at = null) =>
        InputException.At(key, $"{cause}, at position {(at ?? position) + 1} of {Text.Quote(text)}. {remedy}");
}
