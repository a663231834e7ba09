using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Chm.Core.Numerics;

/// <summary>
/// Element-wise arithmetic on portable SIMD vectors. The loops are small and compiled optimised at once, because a
/// command often ends before tiered compilation would get to them.
/// </summary>
internal static class VectorMath
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private interface IOperation
    {
        static abstract Vector<double> Apply(Vector<double> a, Vector<double> b);
    }

    public static void Add(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) => Map<Sum>(a, b, result);

    public static void Subtract(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) => Map<Difference>(a, b, result);

    public static void Multiply(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) => Map<Product>(a, b, result);

    public static void Divide(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result) => Map<Quotient>(a, b, result);

    public static void Exp(ReadOnlySpan<double> a, Span<double> result) => Map<Exponential>(a, a, result);

    /// <summary>result = factor·a.</summary>
    [MethodImpl(Hot)]
    public static void Scale(double factor, ReadOnlySpan<double> a, Span<double> result)
    {
        ref double x = ref Start(a, result.Length), y = ref MemoryMarshal.GetReference(result);
        int i = 0;
        for (; i <= result.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (Vector.LoadUnsafe(ref x, (nuint)i) * factor).StoreUnsafe(ref y, (nuint)i);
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
        ref double x = ref Start(a, result.Length), y = ref MemoryMarshal.GetReference(result);
        var scale = new Vector<double>(factor);
        int i = 0;
        for (; i <= result.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, (nuint)i), scale, Vector.LoadUnsafe(ref y, (nuint)i)).StoreUnsafe(ref y, (nuint)i);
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
        ref double x = ref Start(a, result.Length), y = ref Start(b, result.Length), z = ref MemoryMarshal.GetReference(result);
        int i = 0;
        for (; i <= result.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, (nuint)i), Vector.LoadUnsafe(ref y, (nuint)i), Vector.LoadUnsafe(ref z, (nuint)i)).StoreUnsafe(ref z, (nuint)i);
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
        ref double x = ref MemoryMarshal.GetReference(a), y = ref Start(b, a.Length);
        int i = 0, width = Vector<double>.Count;
        double sum = 0;
        if (a.Length >= 2 * width)
        {
            Vector<double> even = default, odd = default;
            for (; i <= a.Length - (2 * width); i += 2 * width)
            {
                even = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, (nuint)i), Vector.LoadUnsafe(ref y, (nuint)i), even);
                odd = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref x, (nuint)(i + width)), Vector.LoadUnsafe(ref y, (nuint)(i + width)), odd);
            }

            sum = Vector.Sum(even + odd);
        }

        for (; i < a.Length; i++)
        {
            sum += Unsafe.Add(ref x, i) * Unsafe.Add(ref y, i);
        }

        return sum;
    }

    /// <summary>(a, b) ← (c·a − s·b, s·a + c·b).</summary>
    [MethodImpl(Hot)]
    public static void Rotate(Span<double> a, Span<double> b, double c, double s)
    {
        ref double x = ref MemoryMarshal.GetReference(a), y = ref Start(b, a.Length);
        int i = 0;
        for (; i <= a.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            Vector<double> p = Vector.LoadUnsafe(ref x, (nuint)i), q = Vector.LoadUnsafe(ref y, (nuint)i);
            ((c * p) - (s * q)).StoreUnsafe(ref x, (nuint)i);
            ((s * p) + (c * q)).StoreUnsafe(ref y, (nuint)i);
        }

        for (; i < a.Length; i++)
        {
            (a[i], b[i]) = ((c * a[i]) - (s * b[i]), (s * a[i]) + (c * b[i]));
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double Start(ReadOnlySpan<double> span, int length) => ref MemoryMarshal.GetReference(span[..length]);

    [MethodImpl(Hot)]
    private static void Map<T>(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result)
        where T : struct, IOperation
    {
        ref double x = ref Start(a, result.Length), y = ref Start(b, result.Length), z = ref MemoryMarshal.GetReference(result);
        int i = 0;
        for (; i <= result.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            T.Apply(Vector.LoadUnsafe(ref x, (nuint)i), Vector.LoadUnsafe(ref y, (nuint)i)).StoreUnsafe(ref z, (nuint)i);
        }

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
        // Below −708 the result is subnormal and the library leaves its fast path, so those lanes are set to zero.
        public static Vector<double> Apply(Vector<double> a, Vector<double> b)
        {
            var tiny = Vector.LessThan(a, new Vector<double>(-708));
            return Vector.ConditionalSelect(tiny, Vector<double>.Zero, Vector.Exp(Vector.ConditionalSelect(tiny, Vector<double>.Zero, a)));
        }
    }
}
