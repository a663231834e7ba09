using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Chm.Core.Equations;

/// <summary>
/// A tape as machine code, compiled on first use. Calls allocate nothing and are safe from any thread.
/// </summary>
internal sealed class CompiledFunction(Tape tape)
{
    // Past this size the JIT stops optimising, and the method's locals could overflow a stack frame.
    private const int LongestCompiled = 8000;

    private readonly int firstLength = tape.LengthOf(Argument.First);
    private readonly int secondLength = tape.LengthOf(Argument.Second);
    private readonly int thirdLength = tape.LengthOf(Argument.Third);
    private readonly int resultLength = tape.Outputs.Length;
    private TapeCompiler.Kernel? kernel;

    public Tape Tape => tape;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Evaluate(
        ReadOnlySpan<double> first, ReadOnlySpan<double> second, ReadOnlySpan<double> third, Span<double> result)
    {
        // The kernel checks no bounds of its own.
        if (first.Length < firstLength
            || second.Length < secondLength
            || third.Length < thirdLength
            || result.Length < resultLength)
        {
            ThrowTooShort();
        }

        var run = kernel ?? CreateKernel();
        run(
            ref MemoryMarshal.GetReference(first),
            ref MemoryMarshal.GetReference(second),
            ref MemoryMarshal.GetReference(third),
            ref MemoryMarshal.GetReference(result));
    }

    private static void ThrowTooShort() => throw new ArgumentException("A vector is shorter than the equations need.");

    private TapeCompiler.Kernel CreateKernel()
    {
        bool compilable = tape.Code.Count <= LongestCompiled && RuntimeFeature.IsDynamicCodeSupported;
        kernel = compilable ? TapeCompiler.Compile(tape) : Interpret;
        return kernel;
    }

    private void Interpret(ref double first, ref double second, ref double third, ref double result)
    {
        double[] values = ArrayPool<double>.Shared.Rent(tape.Code.Count);
        for (int i = 0; i < tape.Code.Count; i++)
        {
            var instruction = tape.Code[i];
            values[i] = instruction.Op switch
            {
                Op.Constant => instruction.Value,
                Op.Symbol => instruction.Argument switch
                {
                    Argument.First => Unsafe.Add(ref first, instruction.Slot),
                    Argument.Second => Unsafe.Add(ref second, instruction.Slot),
                    _ => Unsafe.Add(ref third, instruction.Slot),
                },
                _ => instruction.Op.Compute(values[instruction.Left], values[instruction.Right]),
            };
        }

        for (int i = 0; i < resultLength; i++)
        {
            Unsafe.Add(ref result, i) = values[tape.Outputs[i]];
        }

        ArrayPool<double>.Shared.Return(values);
    }
}
