namespace Chm.Core.Equations;

/// <summary>What each <see cref="Op"/> takes, is called and computes.</summary>
internal static class Operations
{
    public static bool IsBinary(this Op op) => op is >= Op.Add and <= Op.Max;

    /// <summary>The name by which equations call a function, such as <c>sqrt</c>.</summary>
    public static string FunctionName(this Op op) => op.ToString().ToLowerInvariant();

    /// <summary>The operation on numbers. A unary one ignores <paramref name="b"/>.</summary>
    public static double Compute(this Op op, double a, double b) => op switch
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

    /// <inheritdoc cref="Op.Step"/>
    public static double Step(double a) => a switch
    {
        > 0 => 1,
        < 0 => 0,
        _ => 0.5,
    };
}
