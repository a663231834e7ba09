using Chm.Core.Numerics;

namespace Chm.Core.Equations;

/// <summary>
/// Runs a tape across rows in SIMD lanes. What does not depend on the member's parameters is computed once per block.
/// </summary>
internal sealed class LaneEvaluator : IBatchEvaluator
{
    private readonly Tape tape;
    private readonly Instruction[] code;
    private readonly int capacity;
    private readonly double[] registers;
    private readonly int[] place;
    private readonly bool[] perMember, perRow;
    private int rows;
    private bool hoisted;

    /// <param name="tape">Its first two arguments are columns, and its third is the coefficients.</param>
    /// <param name="capacity">The most rows of a block.</param>
    /// <param name="parameters">How many leading coefficients differ between members.</param>
    public LaneEvaluator(Tape tape, int capacity, int parameters)
    {
        (this.tape, code, this.capacity) = (tape, [.. tape.Code], capacity);
        (place, perMember, perRow) = (new int[code.Length], new bool[code.Length], new bool[code.Length]);
        int used = tape.Lengths[0] + tape.Lengths[1];
        for (int i = 0; i < code.Length; i++)
        {
            var (op, left, right, _) = code[i];
            perRow[i] = op == Op.Symbol ? left < 2 : op != Op.Constant && (perRow[left] || perRow[right]);
            perMember[i] = op == Op.Symbol ? left == 2 && right < parameters : op != Op.Constant && (perMember[left] || perMember[right]);
            place[i] = op == Op.Symbol && left < 2 ? (left * tape.Lengths[0]) + right : used++;
        }

        registers = new double[checked(used * capacity)];
    }

    public Span<double> Column(int index) => registers.AsSpan(index * capacity, capacity);

    public void Load(int rows) => (this.rows, hoisted) = (rows, false);

    public void Evaluate(ReadOnlySpan<double> coefficients)
    {
        for (int i = 0; i < code.Length && rows > 0; i++)
        {
            var (op, left, right, value) = code[i];
            if (hoisted && !perMember[i])
            {
                continue;
            }

            if (!perRow[i])
            {
                Register(i).Fill(op == Op.Constant ? value : op == Op.Symbol ? coefficients[right] : Expr.Compute(op, Register(left)[0], Register(right)[0]));
            }
            else if (op != Op.Symbol)
            {
                Apply(op, Register(left), Register(right), Register(i));
            }
        }

        hoisted = true;
    }

    public ReadOnlySpan<double> Output(int index) => Register(tape.Outputs[index]);

    private static void Apply(Op op, ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result)
    {
        switch (op)
        {
            case Op.Add: VectorMath.Add(a, b, result); break;
            case Op.Subtract: VectorMath.Subtract(a, b, result); break;
            case Op.Multiply: VectorMath.Multiply(a, b, result); break;
            case Op.Divide: VectorMath.Divide(a, b, result); break;
            case Op.Negate: VectorMath.Scale(-1, a, result); break;
            case Op.Exp: VectorMath.Exp(a, result); break;
            default:
                for (int r = 0; r < result.Length; r++)
                {
                    result[r] = Expr.Compute(op, a[r], b[r]);
                }

                break;
        }
    }

    private Span<double> Register(int instruction) => registers.AsSpan(place[instruction] * capacity, rows);
}
