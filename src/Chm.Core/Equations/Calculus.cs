namespace Chm.Core.Equations;

/// <summary>Symbolic derivatives, substitution, and the test for being affine.</summary>
internal static class Calculus
{
    /// <summary>The partial derivative with respect to the named symbol.</summary>
    public static Expr Derivative(this Expr expression, string name) => expression.Fold<Expr>((node, da, db) =>
        node.Op switch
        {
            Op.Constant => 0,
            Op.Symbol => node.Name == name ? 1 : 0,
            _ => ChainRule(node, da!, db ?? 0),
        });

    /// <summary>The expression with the named symbols replaced, and simplified again.</summary>
    public static Expr Substitute(this Expr expression, IReadOnlyDictionary<string, Expr> values) =>
        expression.Fold<Expr>((node, left, right) => node.Op switch
        {
            Op.Constant => node,
            Op.Symbol => values.GetValueOrDefault(node.Name, node),
            _ => Expr.Apply(node.Op, left!, right),
        });

    /// <summary>The smallest term that is not affine in the given symbols taken together. Null if none.</summary>
    public static Expr? NonAffineTerm(this Expr expression, IReadOnlyCollection<string> names)
    {
        // A fold meets operands before their operation, so the first term found has no such term inside it.
        Expr? firstFound = null;
        expression.Fold<bool>(Varies);
        return firstFound;

        bool Varies(Expr node, bool leftVaries, bool rightVaries)
        {
            if (!StaysAffine(node.Op, leftVaries, rightVaries))
            {
                firstFound ??= node;
            }

            return leftVaries || rightVaries || (node.IsSymbol && names.Contains(node.Name));
        }
    }

    /// <summary>The derivative of e = op(a, b), from those of a and b.</summary>
    private static Expr ChainRule(Expr e, Expr da, Expr db)
    {
        if (da.Is(0) && db.Is(0))
        {
            return 0;
        }

        Expr a = e.Left!;
        Expr b = e.Right ?? 0;
        return e.Op switch
        {
            Op.Add => da + db,
            Op.Subtract => da - db,
            Op.Multiply => (da * b) + (a * db),
            Op.Divide => (da - (e * db)) / b,
            Op.Power when db.Is(0) => b * Expr.Apply(Op.Power, a, b - 1) * da,
            Op.Power => e * ((db * Expr.Apply(Op.Ln, a)) + (b * da / a)),
            Op.Min => (Expr.Apply(Op.Step, b - a) * da) + (Expr.Apply(Op.Step, a - b) * db),
            Op.Max => (Expr.Apply(Op.Step, a - b) * da) + (Expr.Apply(Op.Step, b - a) * db),
            Op.Negate => -da,
            Op.Exp => e * da,
            Op.Ln => da / a,
            Op.Log10 => da / (a * Math.Log(10)),
            Op.Sqrt => da / (2 * e),
            Op.Abs => ((2 * Expr.Apply(Op.Step, a)) - 1) * da,
            Op.Sin => Expr.Apply(Op.Cos, a) * da,
            Op.Cos => -(Expr.Apply(Op.Sin, a) * da),
            Op.Tanh => (1 - (e * e)) * da,
            Op.Step => 0,
            _ => throw new ArgumentOutOfRangeException(nameof(e)),
        };
    }

    /// <summary>Whether an operation on affine operands is affine, given which of them vary.</summary>
    private static bool StaysAffine(Op op, bool leftVaries, bool rightVaries) => op switch
    {
        Op.Add or Op.Subtract or Op.Negate => true,
        Op.Multiply => !(leftVaries && rightVaries),
        Op.Divide => !rightVaries,
        _ => !leftVaries && !rightVaries,
    };
}
