using System.Numerics;
using System.Runtime.CompilerServices;

namespace Chm.Core.Numerics;

/// <summary>Reads and writes of whole SIMD vectors. The caller checks the bounds, once for its whole loop.</summary>
internal static class Simd
{
    /// <summary>How many numbers a vector holds on this machine.</summary>
    public static int Width
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector<double>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<double> Load(ref double start, nint index) => Vector.LoadUnsafe(ref start, (nuint)index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(ref double start, nint index, Vector<double> values) =>
        values.StoreUnsafe(ref start, (nuint)index);
}
