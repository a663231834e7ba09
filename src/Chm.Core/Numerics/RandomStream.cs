namespace Chm.Core.Numerics;

/// <summary>What a random stream is for, so that no two uses of one seed share numbers.</summary>
internal enum Draw
{
    Start = 1,
    Noise,
    Constants,
    Experiment,
}

/// <summary>SplitMix64, keyed by (seed, purpose, index). Unlike <see cref="Random"/>, its sequence is fixed for good.</summary>
internal struct RandomStream(long seed, Draw purpose, long index = 0)
{
    private ulong state = Mix(Mix(Mix((ulong)seed) + (ulong)purpose) + (ulong)index);

    /// <summary>Uniform on [0, 1).</summary>
    public double Uniform() => (Mix(state += 0x9E3779B97F4A7C15) >> 11) / 9007199254740992.0;

    public double Uniform(double low, double high) => low + ((high - low) * Uniform());

    public double Normal() => Math.Sqrt(-2 * Math.Log(1 - Uniform())) * Math.Cos(2 * Math.PI * Uniform());

    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
