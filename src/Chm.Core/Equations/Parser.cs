namespace Chm.Core.Equations;

/// <summary>
/// Reads an expression by recursive descent, with a method for each rule:
/// <code>
/// sum     = product { ("+" | "-") product }
/// product = factor { ("*" | "/") factor }
/// factor  = signed [ ("^" | "**") factor ]
/// signed  = ("+" | "-") factor | atom
/// atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")"
/// </code>
/// Powers bind tightest and to the right, so -x^2 is -(x^2) and 2^-x is allowed.
/// </summary>
internal sealed class Parser
{
    private static readonly Dictionary<string, Op> Functions =
        new[] { Op.Exp, Op.Ln, Op.Log10, Op.Sqrt, Op.Abs, Op.Min, Op.Max, Op.Sin, Op.Cos, Op.Tanh }
            .ToDictionary(Operations.FunctionName);

    private readonly Scanner scanner;
    private readonly Scope scope;

    private Parser(Scanner scanner, Scope scope)
    {
        this.scanner = scanner;
        this.scope = scope;
    }

    /// <exception cref="InputException">The text, found under <paramref name="key"/>, is faulty.</exception>
    public static Expr Parse(string text, string key, Scope scope)
    {
        var parser = new Parser(new Scanner(text, key), scope);
        var expression = parser.Sum();
        parser.RequireEnd();
        return expression;
    }

    private Expr Sum()
    {
        var sum = Product();
        while (true)
        {
            if (scanner.Accept("+"))
            {
                sum = Checked(sum + Product());
            }
            else if (scanner.Accept("-"))
            {
                sum = Checked(sum - Product());
            }
            else
            {
                return sum;
            }
        }
    }

    private Expr Product()
    {
        var product = Factor();
        while (true)
        {
            if (scanner.Accept("*"))
            {
                product = Checked(product * Factor());
            }
            else if (scanner.Accept("/"))
            {
                product = Checked(product / Divisor());
            }
            else
            {
                return product;
            }
        }
    }

    private Expr Divisor()
    {
        var divisor = Factor();
        if (divisor.Is(0))
        {
            throw scanner.Error("division by zero", "Check the divisor.");
        }

        return divisor;
    }

    // Every recursion passes through here, so this is where the stack is protected.
    private Expr Factor()
    {
        scope.Nesting++;
        if (scope.Nesting > SizeLimits.Nesting)
        {
            throw scanner.Error(
                $"brackets and 'let' names nest past the limit of {SizeLimits.Nesting}", "Flatten the expression.");
        }

        var factor = Signed();
        if (scanner.Accept("^") || scanner.Accept("**"))
        {
            factor = Expr.Apply(Op.Power, factor, Factor());
        }

        scope.Nesting--;
        return Checked(factor);
    }

    private Expr Signed()
    {
        if (scanner.Accept("-"))
        {
            return -Factor();
        }

        return scanner.Accept("+") ? Factor() : Atom();
    }

    private Expr Atom()
    {
        char first = scanner.Peek();
        int start = scanner.Position;
        if (scanner.Accept("("))
        {
            return Bracketed(start);
        }

        if (char.IsAsciiDigit(first) || first == '.')
        {
            return scanner.ReadNumber();
        }

        string name = scanner.ReadName();
        if (name.Length == 0)
        {
            string cause = scanner.AtEnd ? "the expression ends too soon" : $"unexpected {Text.Quote([first])}";
            throw scanner.Error(cause, "A number, a name or '(' belongs here.");
        }

        return scanner.Accept("(") ? Call(name, start) : Named(name, start);
    }

    private Expr Bracketed(int start)
    {
        var inner = Sum();
        if (!scanner.Accept(")"))
        {
            throw scanner.Error(
                $"the '(' at position {start + 1} is never closed", "Add a ')', or the operator that is missing here.");
        }

        return inner;
    }

    private Expr Named(string name, int start) =>
        scope.Resolve(name)
        ?? throw scanner.Error($"unknown variable {Text.Quote(name)}", Text.Suggest(name, scope.Names), start);

    private Expr Call(string name, int start)
    {
        if (name == DelayTable.FunctionName && scope.Delays is { } delays)
        {
            return Delayed(delays, start);
        }

        if (!Functions.TryGetValue(name, out var function))
        {
            throw scanner.Error($"unknown function {Text.Quote(name)}", RemedyForUnknownFunction(name), start);
        }

        var result = function.IsBinary() ? OverArguments(function) : Expr.Apply(function, Sum());
        if (!scanner.Accept(")"))
        {
            throw scanner.Error($"the call of {name} is not closed", "Add a ')', and check the number of arguments.");
        }

        return result;
    }

    /// <summary>Reads the arguments of delay(input, dead time).</summary>
    private Expr Delayed(DelayTable delays, int start)
    {
        const string Usage = "Write delay(INPUT, DEAD_TIME).";
        var signal = Sum();
        if (!scanner.Accept(","))
        {
            throw scanner.Error("delay takes two arguments", Usage);
        }

        var duration = Sum();
        if (!scanner.Accept(")"))
        {
            throw scanner.Error("the call of delay is not closed", Usage);
        }

        return delays.Apply(signal, duration, (cause, remedy) => scanner.Error(cause, remedy, start));
    }

    /// <summary>Reads the arguments of min or max. min(a, b, c) is min(min(a, b), c).</summary>
    private Expr OverArguments(Op function)
    {
        var result = Sum();
        if (scanner.Peek() != ',')
        {
            throw scanner.Error($"{function.FunctionName()} takes two or more arguments", "Add one.");
        }

        while (scanner.Accept(","))
        {
            result = Checked(Expr.Apply(function, result, Sum()));
        }

        return result;
    }

    private string RemedyForUnknownFunction(string name)
    {
        if (name == "log")
        {
            return "Write ln or log10.";
        }

        return scope.Names.Contains(name) ? $"For a product, write {name}*(…)." : Text.Suggest(name, Functions.Keys);
    }

    private void RequireEnd()
    {
        char next = scanner.Peek();
        if (scanner.AtEnd)
        {
            return;
        }

        throw next switch
        {
            ')' => scanner.Error("this ')' closes nothing", "Remove it, or add the '('."),
            ',' => scanner.Error("unexpected ','", "Write decimals with a point."),
            _ when char.IsLetterOrDigit(next) || next == '(' =>
                scanner.Error("an operator is missing", "Write products with '*', as in 2*x."),
            _ => scanner.Error($"unexpected {Text.Quote([next])}", "The operators are + - * / and ^."),
        };
    }

    /// <summary>The expression, unless it is a constant that is not finite or is too large to work with.</summary>
    private Expr Checked(Expr expression)
    {
        if (expression.IsConstant && !double.IsFinite(expression.Value))
        {
            throw scanner.Error(
                "a constant part has no finite value",
                "Check it for overflow, and for a logarithm or root of a negative number.");
        }

        if (expression.Depth > SizeLimits.ExpressionDepth)
        {
            throw scanner.Error(
                $"the expression's depth is past the limit of {SizeLimits.ExpressionDepth}", "Simplify it.");
        }

        if (expression.Size > SizeLimits.ExpressionSize)
        {
            throw scanner.Error(
                "with its 'let' names expanded, the expression is past the limit of "
                + $"{SizeLimits.ExpressionSize} operations",
                "Simplify it.");
        }

        return expression;
    }
}
