using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Chm.Core.Numerics.Simd;

namespace Chm.Core.Numerics;

/// <summary>
/// Element-wise arithmetic on portable SIMD vectors. Each kernel takes whole vectors first, and the entries that are
/// left one by one. Operands may be longer than the result. The loops are small and compiled optimised at once,
/// because a command often ends before tiered compilation would get to them.
/// </summary>
internal static class VectorMath
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>An operation as a type, so that <see cref="Map"/> is compiled with it inlined.</summary>
    private interface IOperation
    {
        static abstract Vector<double> Apply(Vector<double> a, Vector<double> b);
    }

    public static void Add(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) =>
        Map<Sum>(a, b, result);

    public static void Subtract(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) =>
        Map<Difference>(a, b, result);

    public static void Multiply(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) =>
        Map<Product>(a, b, result);

    public static void Divide(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) =>
        Map<Quotient>(a, b, result);

    public static void Exp(ReadOnlySpan<double> a, Span<double> result) => Map<Exponential>(a, a, result);

    /// <summary>result = factor·a.</summary>
    [MethodImpl(Hot)]
    public static void Scale(double factor, ReadOnlySpan<double> a, Span<double> result)
    {
        ref double source = ref CheckedStart(a, result.Length);
        ref double target = ref MemoryMarshal.GetReference(result);
        int i = 0;
        for (; i <= result.Length - Width; i += Width)
        {
            Store(ref target, i, Load(ref source, i) * factor);
        }

        for (; i < result.Length; i++)
        {
            result[i] = factor * a[i];
        }
    }

    /// <summary>result += factor·a.</summary>
    [MethodImpl(Hot)]
    public static void AddScaled(double factor, ReadOnlySpan<double> a, Span<double> result)
    {
        ref double source = ref CheckedStart(a, result.Length);
        ref double target = ref MemoryMarshal.GetReference(result);
        var factors = new Vector<double>(factor);
        int i = 0;
        for (; i <= result.Length - Width; i += Width)
        {
            var sum = Vector.MultiplyAddEstimate(Load(ref source, i), factors, Load(ref target, i));
            Store(ref target, i, sum);
        }

        for (; i < result.Length; i++)
        {
            result[i] += factor * a[i];
        }
    }

    /// <summary>result += a·b, element by element.</summary>
    [MethodImpl(Hot)]
    public static void AddProduct(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result)
    {
        ref double left = ref CheckedStart(a, result.Length);
        ref double right = ref CheckedStart(b, result.Length);
        ref double target = ref MemoryMarshal.GetReference(result);
        int i = 0;
        for (; i <= result.Length - Width; i += Width)
        {
            var sum = Vector.MultiplyAddEstimate(Load(ref left, i), Load(ref right, i), Load(ref target, i));
            Store(ref target, i, sum);
        }

        for (; i < result.Length; i++)
        {
            result[i] += a[i] * b[i];
        }
    }

    /// <summary>The inner product over the length of <paramref name="a"/>.</summary>
    [MethodImpl(Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        ref double left = ref MemoryMarshal.GetReference(a);
        ref double right = ref CheckedStart(b, a.Length);
        double sum = 0;
        int i = 0;
        if (a.Length >= 2 * Width)
        {
            // With two running sums, one multiply-add need not wait for the one before.
            Vector<double> even = default, odd = default;
            for (; i <= a.Length - (2 * Width); i += 2 * Width)
            {
                even = Vector.MultiplyAddEstimate(Load(ref left, i), Load(ref right, i), even);
                odd = Vector.MultiplyAddEstimate(Load(ref left, i + Width), Load(ref right, i + Width), odd);
            }

            sum = Vector.Sum(even + odd);
        }

        for (; i < a.Length; i++)
        {
            sum += Unsafe.Add(ref left, i) * Unsafe.Add(ref right, i);
        }

        return sum;
    }

    /// <summary>The plane rotation (a, b) ← (c·a − s·b, s·a + c·b).</summary>
    [MethodImpl(Hot)]
    public static void Rotate(Span<double> a, Span<double> b, double c, double s)
    {
        ref double first = ref MemoryMarshal.GetReference(a);
        ref double second = ref CheckedStart(b, a.Length);
        int i = 0;
        for (; i <= a.Length - Width; i += Width)
        {
            Vector<double> x = Load(ref first, i), y = Load(ref second, i);
            Store(ref first, i, (c * x) - (s * y));
            Store(ref second, i, (s * x) + (c * y));
        }

        for (; i < a.Length; i++)
        {
            double x = a[i], y = b[i];
            a[i] = (c * x) - (s * y);
            b[i] = (s * x) + (c * y);
        }
    }

    public static bool AllFinite(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (!double.IsFinite(value))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The sum of the values, added in order.</summary>
    [MethodImpl(Hot)]
    public static double Total(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    public static double Rms(ReadOnlySpan<double> values) => Math.Sqrt(Dot(values, values) / values.Length);

    /// <summary>The first entry of a span. Throws if the span is shorter than <paramref name="length"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double CheckedStart(ReadOnlySpan<double> span, int length) =>
        ref MemoryMarshal.GetReference(span[..length]);

    [MethodImpl(Hot)]
    private static void Map<T>(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result)
        where T : struct, IOperation
    {
        ref double left = ref CheckedStart(a, result.Length);
        ref double right = ref CheckedStart(b, result.Length);
        ref double target = ref MemoryMarshal.GetReference(result);
        int i = 0;
        for (; i <= result.Length - Width; i += Width)
        {
            Store(ref target, i, T.Apply(Load(ref left, i), Load(ref right, i)));
        }

        // The rest go through the vector operation too, so that an entry's result does not depend on its place.
        for (; i < result.Length; i++)
        {
            result[i] = T.Apply(new(a[i]), new(b[i]))[0];
        }
    }

    private struct Sum : IOperation
    {
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a + b;
    }

    private struct Difference : IOperation
    {
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a - b;
    }

    private struct Product : IOperation
    {
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a * b;
    }

    private struct Quotient : IOperation
    {
        public static Vector<double> Apply(Vector<double> a, Vector<double> b) => a / b;
    }

    private struct Exponential : IOperation
    {
        // Below this the result is subnormal and the library leaves its fast path, so those lanes are set to zero.
        private const double SmallestExponent = -708;

        public static Vector<double> Apply(Vector<double> a, Vector<double> b)
        {
            var underflows = Vector.LessThan(a, new Vector<double>(SmallestExponent));
            var exponents = Vector.ConditionalSelect(underflows, Vector<double>.Zero, a);
            return Vector.ConditionalSelect(underflows, Vector<double>.Zero, Vector.Exp(exponents));
        }
    }
}
