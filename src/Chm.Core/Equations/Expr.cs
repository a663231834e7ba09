namespace Chm.Core.Equations;

internal enum Op
{
    Constant,
    Symbol,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Negate,
    Exp,
    Ln,
    Log10,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Tanh,

    /// <summary>1 above zero, 0 below, ½ at zero. Only derivatives of abs, min and max contain it.</summary>
    Step,
}

/// <summary>An immutable expression. Subexpressions are shared, so walks over it remember the nodes they have seen.</summary>
internal sealed class Expr
{
    private Expr(Op op, double value = 0, string name = "", Expr? left = null, Expr? right = null)
    {
        (Op, Value, Name, Left, Right) = (op, value, name, left, right);
        Size = 1 + (left?.Size ?? 0) + (right?.Size ?? 0);
        Depth = 1 + Math.Max(left?.Depth ?? 0, right?.Depth ?? 0);
    }

    public Op Op { get; }

    public double Value { get; }

    public string Name { get; }

    public Expr? Left { get; }

    public Expr? Right { get; }

    /// <summary>The number of nodes if nothing were shared.</summary>
    public double Size { get; }

    public int Depth { get; }

    public static implicit operator Expr(double value) => new(Op.Constant, value);

    public static Expr operator +(Expr a, Expr b) => Apply(Op.Add, a, b);

    public static Expr operator -(Expr a, Expr b) => Apply(Op.Subtract, a, b);

    public static Expr operator *(Expr a, Expr b) => Apply(Op.Multiply, a, b);

    public static Expr operator /(Expr a, Expr b) => Apply(Op.Divide, a, b);

    public static Expr operator -(Expr a) => Apply(Op.Negate, a);

    public static Expr Symbol(string name) => new(Op.Symbol, name: name);

    /// <summary>A balanced sum, whose depth stays small however many terms it has.</summary>
    public static Expr Sum(ReadOnlySpan<Expr> terms) => terms.Length switch
    {
        0 => 0,
        1 => terms[0],
        _ => Sum(terms[..(terms.Length / 2)]) + Sum(terms[(terms.Length / 2)..]),
    };

    /// <summary>Builds a node, folding constants and the identities of 0 and 1.</summary>
    public static Expr Apply(Op op, Expr a, Expr? b = null) => op switch
    {
        _ when a.Op == Op.Constant && b is null or { Op: Op.Constant } => Compute(op, a.Value, b?.Value ?? 0),
        Op.Add when a.Is(0) => b!,
        Op.Add or Op.Subtract when b!.Is(0) => a,
        Op.Subtract when a.Is(0) => -b!,
        Op.Multiply when a.Is(0) || b!.Is(0) => 0,
        Op.Multiply when a.Is(1) => b!,
        Op.Multiply or Op.Divide or Op.Power when b!.Is(1) => a,
        Op.Divide when a.Is(0) => 0,
        Op.Power when b!.Is(0) => 1,
        Op.Negate when a.Op == Op.Negate => a.Left!,
        _ => new Expr(op, left: a, right: b),
    };

    public static double Compute(Op op, double a, double b) => op switch
    {
        Op.Add => a + b,
        Op.Subtract => a - b,
        Op.Multiply => a * b,
        Op.Divide => a / b,
        Op.Power => Math.Pow(a, b),
        Op.Min => Math.Min(a, b),
        Op.Max => Math.Max(a, b),
        Op.Negate => -a,
        Op.Exp => Math.Exp(a),
        Op.Ln => Math.Log(a),
        Op.Log10 => Math.Log10(a),
        Op.Sqrt => Math.Sqrt(a),
        Op.Abs => Math.Abs(a),
        Op.Sin => Math.Sin(a),
        Op.Cos => Math.Cos(a),
        Op.Tanh => Math.Tanh(a),
        Op.Step => Step(a),
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    public static double Step(double a) => a > 0 ? 1 : a < 0 ? 0 : 0.5;

    public bool Is(double value) => Op == Op.Constant && Value == value;

    /// <summary>Computes a value for every node from the values of its operands, once per shared node.</summary>
    public T Fold<T>(Func<Expr, T?, T?, T> combine, Dictionary<Expr, T>? seen = null)
    {
        seen ??= [];
        if (!seen.TryGetValue(this, out var result))
        {
            seen[this] = result = combine(this, Left is null ? default : Left.Fold(combine, seen), Right is null ? default : Right.Fold(combine, seen));
        }

        return result;
    }

    public List<string> Symbols()
    {
        var names = new List<string>();
        Fold<bool>((e, _, _) =>
        {
            if (e.Op == Op.Symbol && !names.Contains(e.Name))
            {
                names.Add(e.Name);
            }

            return true;
        });
        return names;
    }

    public override string ToString() => Op switch
    {
        Op.Constant => Text.Number(Value, 15),
        Op.Symbol => Name,
        Op.Add => $"{Left} + {Right}",
        Op.Subtract => $"{Left} - {Right!.Within(2)}",
        Op.Multiply => $"{Left!.Within(2)}*{Right!.Within(2)}",
        Op.Divide => $"{Left!.Within(2)}/{Right!.Within(3)}",
        Op.Power => $"{Left!.Within(4)}^{Right!.Within(3)}",
        Op.Negate => $"-{Left!.Within(2)}",
        _ => $"{Op.ToString().ToLowerInvariant()}({Left}{(Right is null ? "" : $", {Right}")})",
    };

    private string Within(int precedence)
    {
        int own = Op switch
        {
            Op.Add or Op.Subtract or Op.Negate => 1,
            Op.Constant when Value < 0 => 1,
            Op.Multiply or Op.Divide => 2,
            Op.Power => 3,
            _ => 4,
        };
        return own < precedence ? $"({this})" : ToString();
    }
}
