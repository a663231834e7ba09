namespace Chm.Core.Equations;

/// <summary>One step of a <see cref="Tape"/>: a constant, a read of a symbol, or an operation.</summary>
internal readonly record struct Instruction(Op Op)
{
    /// <summary>The value of a constant.</summary>
    public double Value { get; private init; }

    /// <summary>The vector that holds a symbol.</summary>
    public Argument Argument { get; private init; }

    /// <summary>The index of a symbol in its vector.</summary>
    public int Slot { get; private init; }

    /// <summary>The earlier instruction that gives an operation's first operand.</summary>
    public int Left { get; private init; }

    /// <summary>That of the second operand. A unary operation repeats its first, so both can always be read.</summary>
    public int Right { get; private init; }

    public static Instruction Constant(double value) => new(Op.Constant) { Value = value };

    public static Instruction Symbol(Argument argument, int slot) =>
        new(Op.Symbol) { Argument = argument, Slot = slot };

    public static Instruction Unary(Op op, int operand) => Binary(op, operand, operand);

    public static Instruction Binary(Op op, int left, int right) => new(op) { Left = left, Right = right };
}
