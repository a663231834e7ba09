namespace Chm.Core.Numerics;

/// <summary>
/// SplitMix64, keyed by (seed, purpose, index). Unlike <see cref="Random"/>, its sequence is fixed for good.
/// </summary>
internal struct RandomStream(long seed, Draw purpose, long index = 0)
{
    // 2⁶⁴ over the golden ratio. It is odd, so the counter passes through every value.
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private const int BitsOfDouble = 53;

    private ulong counter = Mix(Mix(Mix((ulong)seed) + (ulong)purpose) + (ulong)index);

    /// <summary>Uniform on [0, 1).</summary>
    public double Uniform()
    {
        counter += Increment;
        ulong topBits = Mix(counter) >> (64 - BitsOfDouble);
        return topBits / (double)(1UL << BitsOfDouble);
    }

    public double Uniform(double low, double high) => low + ((high - low) * Uniform());

    /// <summary>Standard normal, by the Box–Muller transform.</summary>
    public double Normal()
    {
        double radius = Math.Sqrt(-2 * Math.Log(1 - Uniform()));
        double angle = 2 * Math.PI * Uniform();
        return radius * Math.Cos(angle);
    }

    /// <summary>SplitMix64's hash, in which every bit of the input affects every bit of the output.</summary>
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
