using Chm.Core.Numerics;

namespace Chm.Core.Equations;

/// <summary>
/// Runs a tape across rows in SIMD lanes. Each instruction has a register, which holds its result for every row.
/// What does not depend on the member's parameters is computed once per block.
/// </summary>
internal sealed class LaneEvaluator : IBatchEvaluator
{
    private const Argument Coefficients = Argument.Third;

    private readonly Instruction[] code;
    private readonly int[] outputs;
    private readonly int capacity;

    // For each instruction.
    private readonly bool[] variesByRow;
    private readonly bool[] variesByMember;
    private readonly int[] registerOf;

    // The first registers are the block's columns, so a symbol that reads a column needs no copy.
    private readonly double[] registers;
    private int rows;
    private bool sharedPartsAreReady;

    /// <param name="tape">Its first two arguments are columns, and its third is the coefficients.</param>
    /// <param name="capacity">The most rows of a block.</param>
    /// <param name="parameters">How many leading coefficients differ between members.</param>
    public LaneEvaluator(Tape tape, int capacity, int parameters)
    {
        code = [.. tape.Code];
        outputs = tape.Outputs;
        this.capacity = capacity;
        variesByRow = new bool[code.Length];
        variesByMember = new bool[code.Length];
        registerOf = new int[code.Length];

        FindWhatVaries(parameters);
        int registerCount = AssignRegisters(tape);
        registers = new double[checked(registerCount * capacity)];
    }

    public Span<double> Column(int index) => registers.AsSpan(index * capacity, capacity);

    public void Load(int rows)
    {
        this.rows = rows;
        sharedPartsAreReady = false;
    }

    public void Evaluate(ReadOnlySpan<double> coefficients)
    {
        if (rows == 0)
        {
            return;
        }

        for (int i = 0; i < code.Length; i++)
        {
            if (sharedPartsAreReady && !variesByMember[i])
            {
                continue;
            }

            ref readonly var instruction = ref code[i];
            if (!variesByRow[i])
            {
                Register(i).Fill(ValueAtEveryRow(instruction, coefficients));
            }
            else if (!ReadsColumn(instruction))
            {
                Apply(instruction.Op, Register(instruction.Left), Register(instruction.Right), Register(i));
            }
        }

        sharedPartsAreReady = true;
    }

    public ReadOnlySpan<double> Output(int index) => Register(outputs[index]);

    private static bool ReadsColumn(in Instruction instruction) =>
        instruction.Op == Op.Symbol && instruction.Argument != Coefficients;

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
                for (int row = 0; row < result.Length; row++)
                {
                    result[row] = op.Compute(a[row], b[row]);
                }

                break;
        }
    }

    private void FindWhatVaries(int parameters)
    {
        for (int i = 0; i < code.Length; i++)
        {
            var instruction = code[i];
            if (ReadsColumn(instruction))
            {
                variesByRow[i] = true;
            }
            else if (instruction.Op == Op.Symbol)
            {
                variesByMember[i] = instruction.Slot < parameters;
            }
            else if (instruction.Op != Op.Constant)
            {
                variesByRow[i] = variesByRow[instruction.Left] || variesByRow[instruction.Right];
                variesByMember[i] = variesByMember[instruction.Left] || variesByMember[instruction.Right];
            }
        }
    }

    /// <returns>The number of registers, columns included.</returns>
    private int AssignRegisters(Tape tape)
    {
        int count = tape.LengthOf(Argument.First) + tape.LengthOf(Argument.Second);
        for (int i = 0; i < code.Length; i++)
        {
            if (ReadsColumn(code[i]))
            {
                int columnsBefore = code[i].Argument == Argument.First ? 0 : tape.LengthOf(Argument.First);
                registerOf[i] = columnsBefore + code[i].Slot;
            }
            else
            {
                registerOf[i] = count++;
            }
        }

        return count;
    }

    private double ValueAtEveryRow(in Instruction instruction, ReadOnlySpan<double> coefficients) =>
        instruction.Op switch
        {
            Op.Constant => instruction.Value,
            Op.Symbol => coefficients[instruction.Slot],
            _ => instruction.Op.Compute(Register(instruction.Left)[0], Register(instruction.Right)[0]),
        };

    private Span<double> Register(int instruction) => registers.AsSpan(registerOf[instruction] * capacity, rows);
}
