using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Chm.Core.Equations;

/// <summary>A tape as machine code, compiled on first use. Calls allocate nothing and are safe from any thread.</summary>
internal sealed class CompiledFunction(Tape tape)
{
    // Past this size the JIT stops optimising, and the method's locals could overflow a stack frame.
    private const int LongestCompiled = 8000;

    private readonly int firstLength = tape.Lengths[0], secondLength = tape.Lengths[1], thirdLength = tape.Lengths[2], resultLength = tape.Outputs.Length;
    private Kernel? kernel;

    private delegate void Kernel(ref double first, ref double second, ref double third, ref double result);

    public Tape Tape => tape;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Evaluate(ReadOnlySpan<double> first, ReadOnlySpan<double> second, ReadOnlySpan<double> third, Span<double> result)
    {
        if (first.Length < firstLength || second.Length < secondLength || third.Length < thirdLength || result.Length < resultLength)
        {
            ThrowTooShort();
        }

        (kernel ?? Compile())(ref MemoryMarshal.GetReference(first), ref MemoryMarshal.GetReference(second), ref MemoryMarshal.GetReference(third), ref MemoryMarshal.GetReference(result));
    }

    private static void ThrowTooShort() => throw new ArgumentException("A vector is shorter than the equations need.");

    private static MethodInfo MethodOf(Op op) => op switch
    {
        Op.Step => typeof(Expr).GetMethod(nameof(Expr.Step))!,
        Op.Power => typeof(Math).GetMethod(nameof(Math.Pow))!,
        Op.Min or Op.Max => typeof(Math).GetMethod(op.ToString(), [typeof(double), typeof(double)])!,
        _ => typeof(Math).GetMethod(op == Op.Ln ? nameof(Math.Log) : op.ToString(), [typeof(double)])!,
    };

    private Kernel Compile()
    {
        if (tape.Code.Count > LongestCompiled || !RuntimeFeature.IsDynamicCodeSupported)
        {
            return kernel = Interpret;
        }

        // The unused first argument makes a closed delegate, which is called without a shuffle of arguments.
        var vector = typeof(double).MakeByRefType();
        var method = new DynamicMethod("equations", null, [typeof(object), vector, vector, vector, vector], typeof(Expr).Module, skipVisibility: true);
        var il = method.GetILGenerator();
        var locals = tape.Code.Select(_ => il.DeclareLocal(typeof(double))).ToArray();
        for (int i = 0; i < locals.Length; i++)
        {
            var (op, left, right, value) = tape.Code[i];
            if (op == Op.Constant)
            {
                il.Emit(OpCodes.Ldc_R8, value);
            }
            else if (op == Op.Symbol)
            {
                Address(left + 1, right);
                il.Emit(OpCodes.Ldind_R8);
            }
            else
            {
                il.Emit(OpCodes.Ldloc, locals[left]);
                if (op < Op.Negate)
                {
                    il.Emit(OpCodes.Ldloc, locals[right]);
                }

                if (op is <= Op.Divide or Op.Negate)
                {
                    il.Emit(op switch { Op.Add => OpCodes.Add, Op.Subtract => OpCodes.Sub, Op.Multiply => OpCodes.Mul, Op.Divide => OpCodes.Div, _ => OpCodes.Neg });
                }
                else
                {
                    il.Emit(OpCodes.Call, MethodOf(op));
                }
            }

            il.Emit(OpCodes.Stloc, locals[i]);
        }

        for (int i = 0; i < resultLength; i++)
        {
            Address(4, i);
            il.Emit(OpCodes.Ldloc, locals[tape.Outputs[i]]);
            il.Emit(OpCodes.Stind_R8);
        }

        il.Emit(OpCodes.Ret);
        return kernel = method.CreateDelegate<Kernel>(this);

        void Address(int argument, int index)
        {
            il.Emit(OpCodes.Ldarg_S, (byte)argument);
            il.Emit(OpCodes.Ldc_I4, index * sizeof(double));
            il.Emit(OpCodes.Add);
        }
    }

    private void Interpret(ref double first, ref double second, ref double third, ref double result)
    {
        double[] values = System.Buffers.ArrayPool<double>.Shared.Rent(tape.Code.Count);
        for (int i = 0; i < tape.Code.Count; i++)
        {
            var (op, left, right, value) = tape.Code[i];
            values[i] = op switch
            {
                Op.Constant => value,
                Op.Symbol => Unsafe.Add(ref left == 0 ? ref first : ref left == 1 ? ref second : ref third, right),
                _ => Expr.Compute(op, values[left], values[right]),
            };
        }

        for (int i = 0; i < resultLength; i++)
        {
            Unsafe.Add(ref result, i) = values[tape.Outputs[i]];
        }

        System.Buffers.ArrayPool<double>.Shared.Return(values);
    }
}
