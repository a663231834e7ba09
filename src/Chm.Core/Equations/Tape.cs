namespace Chm.Core.Equations;

/// <summary>
/// Expressions flattened into straight-line code over three argument vectors, with every common subexpression computed
/// once. An instruction's index in <see cref="Code"/> stands for its result.
/// </summary>
internal sealed class Tape
{
    // Up to this whole exponent, repeated multiplication is faster than a call of Math.Pow.
    private const int LargestMultipliedPower = 32;

    private readonly string[][] argumentNames;
    private readonly Dictionary<string, Instruction> symbols = [];
    private readonly List<Instruction> code = [];
    private readonly Dictionary<Instruction, int> indexOf = [];

    /// <param name="outputs">The expressions to compute.</param>
    /// <param name="first">The symbols that the first vector holds, in order.</param>
    /// <param name="second">Those of the second.</param>
    /// <param name="third">Those of the third.</param>
    public Tape(IEnumerable<Expr> outputs, string[] first, string[]? second = null, string[]? third = null)
    {
        argumentNames = [first, second ?? [], third ?? []];
        DeclareSymbols(Argument.First);
        DeclareSymbols(Argument.Second);
        DeclareSymbols(Argument.Third);

        var seen = new Dictionary<Expr, int>();
        Outputs = [.. outputs.Select(output => output.Fold(EmitNode, seen))];
    }

    public IReadOnlyList<Instruction> Code => code;

    /// <summary>For each expression, the instruction that gives its value.</summary>
    public int[] Outputs { get; }

    public int LengthOf(Argument argument) => argumentNames[(int)argument].Length;

    private static bool IsSmallInteger(Expr exponent) =>
        exponent.IsConstant && double.IsInteger(exponent.Value) && Math.Abs(exponent.Value) <= LargestMultipliedPower;

    private void DeclareSymbols(Argument argument)
    {
        string[] names = argumentNames[(int)argument];
        for (int slot = 0; slot < names.Length; slot++)
        {
            symbols.Add(names[slot], Instruction.Symbol(argument, slot));
        }
    }

    private int EmitNode(Expr node, int left, int right) => node.Op switch
    {
        Op.Constant => Emit(Instruction.Constant(node.Value)),
        Op.Symbol => Emit(symbols[node.Name]),
        Op.Power when node.Right!.Is(0.5) => Emit(Instruction.Unary(Op.Sqrt, left)),
        Op.Power when IsSmallInteger(node.Right) => EmitPower(left, (int)node.Right.Value),
        _ when node.Op.IsBinary() => Emit(Instruction.Binary(node.Op, left, right)),
        _ => Emit(Instruction.Unary(node.Op, left)),
    };

    /// <summary>xᵏ as the product of two halves, for k ≠ 0. Equal halves are computed once, like any repeat.</summary>
    private int EmitPower(int x, int k)
    {
        if (k < 0)
        {
            int one = Emit(Instruction.Constant(1));
            return Emit(Instruction.Binary(Op.Divide, one, EmitPower(x, -k)));
        }

        if (k == 1)
        {
            return x;
        }

        int lowerHalf = EmitPower(x, k / 2);
        int upperHalf = EmitPower(x, k - (k / 2));
        return Emit(Instruction.Binary(Op.Multiply, lowerHalf, upperHalf));
    }

    /// <summary>The index of the instruction, which is appended unless the code has it already.</summary>
    private int Emit(Instruction instruction)
    {
        if (indexOf.TryAdd(instruction, code.Count))
        {
            code.Add(instruction);
        }

        return indexOf[instruction];
    }
}
