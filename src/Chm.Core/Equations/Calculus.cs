namespace Chm.Core.Equations;

/// <summary>Symbolic derivatives, substitution, and the test for being affine.</summary>
internal static class Calculus
{
    public static Expr Derivative(this Expr expression, string name) => expression.Fold<Expr>((e, da, db) =>
    {
        if (e.Left is not { } a)
        {
            return e.Op == Op.Symbol && e.Name == name ? 1 : 0;
        }

        Expr b = e.Right ?? 0;
        (da, db) = (da ?? 0, db ?? 0);
        return e.Op switch
        {
            _ when da.Is(0) && db.Is(0) => 0,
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
            _ => 0,
        };
    });

    public static Expr Substitute(this Expr expression, IReadOnlyDictionary<string, Expr> values) => expression.Fold<Expr>((e, a, b) =>
        a is not null ? Expr.Apply(e.Op, a, b) : e.Op == Op.Symbol && values.TryGetValue(e.Name, out var value) ? value : e);

    /// <summary>The smallest term that is not affine in the given symbols taken together, or null if there is none.</summary>
    public static Expr? NonAffineTerm(this Expr expression, IReadOnlyCollection<string> names)
    {
        Expr? term = null;
        expression.Fold<bool>((e, left, right) =>
        {
            bool affine = e.Op switch
            {
                Op.Add or Op.Subtract or Op.Negate => true,
                Op.Multiply => !(left && right),
                Op.Divide => !right,
                _ => !left && !right,
            };
            term ??= affine ? null : e;
            return left || right || (e.Op == Op.Symbol && names.Contains(e.Name));
        });
        return term;
    }
}
