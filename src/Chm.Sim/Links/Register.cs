namespace Chm.Sim.Links;

/// <summary>Where and how a device keeps one variable: value = raw·scale + offset.</summary>
/// <param name="Address">The first register, counted from 0.</param>
/// <param name="Type">The raw type.</param>
public sealed record Register(int Address, RegisterType Type = RegisterType.Float32)
{
    private const int BitsPerWord = 16;

    // A bound that is a whole raw number may miss it by the rounding of the scale, and must not push the value inwards.
    private const double RawTolerance = 1e-9;

    /// <summary>The value of one raw unit.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>The value at a raw zero.</summary>
    public double Offset { get; init; }

    /// <summary>Whether a float's low word comes first.</summary>
    public bool LowWordFirst { get; init; }

    /// <summary>Whether it is a read-only input register (function 4), and not a holding register.</summary>
    public bool IsInputRegister { get; init; }

    /// <summary>How many addresses it takes.</summary>
    internal int Words => Type == RegisterType.Float32 ? 2 : 1;

    /// <summary>The address after its last.</summary>
    internal int End => Address + Words;

    private int HighWordAt => LowWordFirst ? 1 : 0;

    private int LowWordAt => LowWordFirst ? 0 : 1;

    private double LeastRaw => Type switch
    {
        RegisterType.Int16 => short.MinValue,
        RegisterType.Uint16 => ushort.MinValue,
        _ => float.MinValue,
    };

    private double MostRaw => Type switch
    {
        RegisterType.Int16 => short.MaxValue,
        RegisterType.Uint16 => ushort.MaxValue,
        _ => float.MaxValue,
    };

    /// <summary>The raw number that stands for a value, before any rounding.</summary>
    internal double Raw(double value) => (value - Offset) / Scale;

    internal bool CanHold(double raw) => raw >= LeastRaw && raw <= MostRaw;

    internal double Decode(ReadOnlySpan<ushort> words)
    {
        double raw = Type switch
        {
            RegisterType.Int16 => (short)words[0],
            RegisterType.Uint16 => words[0],
            _ => BitConverter.UInt32BitsToSingle(((uint)words[HighWordAt] << BitsPerWord) | words[LowWordAt]),
        };
        return Offset + (Scale * raw);
    }

    /// <summary>Stores the nearest raw value, or its neighbour if rounding would cross one of the bounds.</summary>
    internal void Encode(
        double value,
        Span<ushort> words,
        double low = double.NegativeInfinity,
        double high = double.PositiveInfinity)
    {
        // A negative scale turns the bounds round.
        double least = Math.Min(Raw(low), Raw(high));
        double most = Math.Max(Raw(low), Raw(high));
        double raw = Math.Clamp(Raw(value), LeastRaw, MostRaw);
        if (Type == RegisterType.Float32)
        {
            uint bits = BitConverter.SingleToUInt32Bits(RoundToSingle(raw, least, most));
            words[HighWordAt] = (ushort)(bits >> BitsPerWord);
            words[LowWordAt] = (ushort)bits;
        }
        else
        {
            // By way of int, a negative number keeps its two's complement.
            words[0] = (ushort)(int)RoundToWhole(raw, least, most);
        }
    }

    private static float RoundToSingle(double raw, double least, double most)
    {
        float nearest = (float)raw;
        if (nearest < least)
        {
            return float.BitIncrement(nearest);
        }

        return nearest > most ? float.BitDecrement(nearest) : nearest;
    }

    private static double RoundToWhole(double raw, double least, double most)
    {
        double nearest = Math.Round(raw);
        if (nearest < least - RawTolerance)
        {
            return nearest + 1;
        }

        return nearest > most + RawTolerance ? nearest - 1 : nearest;
    }
}
