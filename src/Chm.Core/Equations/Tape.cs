namespace Chm.Core.Equations;

/// <summary>One operation. A symbol reads slot <c>Right</c> of argument <c>Left</c>; other operands are earlier instructions.</summary>
internal readonly record struct Instruction(Op Op, int Left, int Right, double Value = 0);

/// <summary>Expressions flattened into straight-line code over three argument vectors, with every common subexpression computed once.</summary>
internal sealed class Tape
{
    private readonly List<Instruction> code = [];
    private readonly Dictionary<Instruction, int> numbered = [];

    public Tape(IEnumerable<Expr> outputs, string[] first, string[]? second = null, string[]? third = null)
    {
        string[][] arguments = [first, second ?? [], third ?? []];
        Lengths = [.. arguments.Select(a => a.Length)];
        var slots = arguments.SelectMany((names, a) => names.Select((name, i) => (name, slot: new Instruction(Op.Symbol, a, i)))).ToDictionary(s => s.name, s => s.slot);
        var seen = new Dictionary<Expr, int>();
        Outputs = [.. outputs.Select(output => output.Fold((e, a, b) => e.Op switch
        {
            Op.Constant => Constant(e.Value),
            Op.Symbol => Emit(slots[e.Name]),
            Op.Power when e.Right!.Is(0.5) => Emit(new(Op.Sqrt, a, a)),
            Op.Power when e.Right is { Op: Op.Constant, Value: >= -32 and <= 32 and var k } && double.IsInteger(k) => Power(a, (int)k),
            _ => Emit(new(e.Op, a, e.Right is null ? a : b)),
        }, seen))];
    }

    public IReadOnlyList<Instruction> Code => code;

    public int[] Outputs { get; }

    /// <summary>The length of each argument vector.</summary>
    public int[] Lengths { get; }

    private int Constant(double value) => Emit(new(Op.Constant, 0, 0, value));

    private int Power(int x, int k) =>
        k < 0 ? Emit(new(Op.Divide, Constant(1), Power(x, -k))) : k == 1 ? x : Emit(new(Op.Multiply, Power(x, k / 2), Power(x, k - (k / 2))));

    private int Emit(Instruction instruction)
    {
        if (numbered.TryAdd(instruction, code.Count))
        {
            code.Add(instruction);
        }

        return numbered[instruction];
    }
}
