using System.Reflection;
using System.Reflection.Emit;

namespace Chm.Core.Equations;

/// <summary>
/// Translates a tape to IL, with one local for each instruction's result. The JIT then assigns the registers.
/// </summary>
internal sealed class TapeCompiler
{
    // The method is (object unused, first, second, third, result). Its unused parameter makes a closed delegate,
    // which is called without a shuffle of arguments.
    private const int FirstVectorParameter = 1;
    private const int ResultParameter = 4;

    private readonly ILGenerator il;
    private readonly LocalBuilder[] results;

    private TapeCompiler(ILGenerator il, int instructionCount)
    {
        this.il = il;
        results = new LocalBuilder[instructionCount];
        for (int i = 0; i < instructionCount; i++)
        {
            results[i] = il.DeclareLocal(typeof(double));
        }
    }

    /// <summary>Runs a tape, given the first entry of each vector.</summary>
    public delegate void Kernel(ref double first, ref double second, ref double third, ref double result);

    public static Kernel Compile(Tape tape)
    {
        var vector = typeof(double).MakeByRefType();
        Type[] parameters = [typeof(object), vector, vector, vector, vector];
        var method = new DynamicMethod(
            "equations", returnType: null, parameters, typeof(Expr).Module, skipVisibility: true);
        new TapeCompiler(method.GetILGenerator(), tape.Code.Count).EmitBody(tape);
        return method.CreateDelegate<Kernel>(target: tape);
    }

    private static OpCode? OpCodeOf(Op op) => op switch
    {
        Op.Add => OpCodes.Add,
        Op.Subtract => OpCodes.Sub,
        Op.Multiply => OpCodes.Mul,
        Op.Divide => OpCodes.Div,
        Op.Negate => OpCodes.Neg,
        _ => null,
    };

    private static MethodInfo MethodOf(Op op) => op switch
    {
        Op.Power => BinaryMath(nameof(Math.Pow)),
        Op.Min => BinaryMath(nameof(Math.Min)),
        Op.Max => BinaryMath(nameof(Math.Max)),
        Op.Exp => UnaryMath(nameof(Math.Exp)),
        Op.Ln => UnaryMath(nameof(Math.Log)),
        Op.Log10 => UnaryMath(nameof(Math.Log10)),
        Op.Sqrt => UnaryMath(nameof(Math.Sqrt)),
        Op.Abs => UnaryMath(nameof(Math.Abs)),
        Op.Sin => UnaryMath(nameof(Math.Sin)),
        Op.Cos => UnaryMath(nameof(Math.Cos)),
        Op.Tanh => UnaryMath(nameof(Math.Tanh)),
        Op.Step => typeof(Operations).GetMethod(nameof(Operations.Step))!,
        _ => throw new ArgumentOutOfRangeException(nameof(op)),
    };

    private static MethodInfo UnaryMath(string name) => typeof(Math).GetMethod(name, [typeof(double)])!;

    private static MethodInfo BinaryMath(string name) =>
        typeof(Math).GetMethod(name, [typeof(double), typeof(double)])!;

    private void EmitBody(Tape tape)
    {
        for (int i = 0; i < results.Length; i++)
        {
            PushValue(tape.Code[i]);
            il.Emit(OpCodes.Stloc, results[i]);
        }

        for (int i = 0; i < tape.Outputs.Length; i++)
        {
            PushAddress(ResultParameter, i);
            il.Emit(OpCodes.Ldloc, results[tape.Outputs[i]]);
            il.Emit(OpCodes.Stind_R8);
        }

        il.Emit(OpCodes.Ret);
    }

    private void PushValue(Instruction instruction)
    {
        switch (instruction.Op)
        {
            case Op.Constant:
                il.Emit(OpCodes.Ldc_R8, instruction.Value);
                break;
            case Op.Symbol:
                PushAddress(FirstVectorParameter + (int)instruction.Argument, instruction.Slot);
                il.Emit(OpCodes.Ldind_R8);
                break;
            default:
                PushOperation(instruction);
                break;
        }
    }

    private void PushOperation(Instruction instruction)
    {
        il.Emit(OpCodes.Ldloc, results[instruction.Left]);
        if (instruction.Op.IsBinary())
        {
            il.Emit(OpCodes.Ldloc, results[instruction.Right]);
        }

        if (OpCodeOf(instruction.Op) is { } opCode)
        {
            il.Emit(opCode);
        }
        else
        {
            il.Emit(OpCodes.Call, MethodOf(instruction.Op));
        }
    }

    private void PushAddress(int parameter, int index)
    {
        il.Emit(OpCodes.Ldarg_S, (byte)parameter);
        il.Emit(OpCodes.Ldc_I4, index * sizeof(double));
        il.Emit(OpCodes.Add);
    }
}
