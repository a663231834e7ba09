namespace Chm.Core.Equations;

/// <summary>
/// An immutable expression. Subexpressions are shared, so walks over it remember the nodes they have seen.
/// </summary>
/// <remarks>
/// <see cref="Parser"/> makes one from text, <see cref="Calculus"/> derives others from it, and <see cref="Tape"/>
/// flattens them for <see cref="CompiledFunction"/> (one point) or <see cref="LaneEvaluator"/> (many rows) to run.
/// </remarks>
internal sealed class Expr
{
    private Expr(Op op, double value = 0, string name = "", Expr? left = null, Expr? right = null)
    {
        Op = op;
        Value = value;
        Name = name;
        Left = left;
        Right = right;
        Size = 1 + (left?.Size ?? 0) + (right?.Size ?? 0);
        Depth = 1 + Math.Max(left?.Depth ?? 0, right?.Depth ?? 0);
    }

    public Op Op { get; }

    /// <summary>The value of a constant.</summary>
    public double Value { get; }

    /// <summary>The name of a symbol.</summary>
    public string Name { get; }

    /// <summary>The first or only operand. Null for a constant or a symbol.</summary>
    public Expr? Left { get; }

    /// <summary>The second operand of a binary operation.</summary>
    public Expr? Right { get; }

    /// <summary>The number of nodes if nothing were shared.</summary>
    public double Size { get; }

    public int Depth { get; }

    public bool IsConstant => Op == Op.Constant;

    public bool IsSymbol => Op == Op.Symbol;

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
    public static Expr Apply(Op op, Expr a, Expr? b = null) => b is null ? Unary(op, a) : Binary(op, a, b);

    /// <summary>Whether this is the given constant.</summary>
    public bool Is(double value) => IsConstant && Value == value;

    /// <summary>Computes a value for every node from the values of its operands, once per shared node.</summary>
    /// <param name="combine">Takes a node and its operands' values, with the default for one that it lacks.</param>
    /// <param name="seen">The values so far, for a caller that folds several expressions with shared parts.</param>
    public T Fold<T>(Func<Expr, T?, T?, T> combine, Dictionary<Expr, T>? seen = null)
    {
        seen ??= [];
        if (seen.TryGetValue(this, out var known))
        {
            return known;
        }

        var left = Left is null ? default : Left.Fold(combine, seen);
        var right = Right is null ? default : Right.Fold(combine, seen);
        var result = combine(this, left, right);
        seen[this] = result;
        return result;
    }

    /// <summary>The names of the symbols, in the order of their first use.</summary>
    public List<string> Symbols()
    {
        var names = new List<string>();
        var seen = new HashSet<Expr>();
        Visit(this);
        return names;

        void Visit(Expr? node)
        {
            if (node is null || !seen.Add(node))
            {
                return;
            }

            if (node.IsSymbol && !names.Contains(node.Name))
            {
                names.Add(node.Name);
            }

            Visit(node.Left);
            Visit(node.Right);
        }
    }

    public override string ToString() => Printer.Print(this);

    private static Expr Unary(Op op, Expr a) => op switch
    {
        _ when a.IsConstant => op.Compute(a.Value, 0),
        Op.Negate when a.Op == Op.Negate => a.Left!,
        _ => new Expr(op, left: a),
    };

    private static Expr Binary(Op op, Expr a, Expr b) => op switch
    {
        _ when a.IsConstant && b.IsConstant => op.Compute(a.Value, b.Value),
        Op.Add when a.Is(0) => b,
        Op.Add when b.Is(0) => a,
        Op.Subtract when b.Is(0) => a,
        Op.Subtract when a.Is(0) => -b,
        Op.Multiply when a.Is(0) || b.Is(0) => 0,
        Op.Multiply when a.Is(1) => b,
        Op.Multiply when b.Is(1) => a,
        Op.Divide when b.Is(1) => a,
        Op.Divide when a.Is(0) => 0,
        Op.Power when b.Is(1) => a,
        Op.Power when b.Is(0) => 1,
        _ => new Expr(op, left: a, right: b),
    };
}
