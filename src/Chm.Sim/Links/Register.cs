using System.Buffers.Binary;

namespace Chm.Sim.Links;

/// <summary>Where and how a device keeps one variable: value = raw·scale + offset.</summary>
/// <param name="Address">The first register, counted from 0.</param>
/// <param name="Type">The raw type.</param>
public sealed record Register(int Address, RegisterType Type = RegisterType.Float32)
{
    private const int BitsPerWord = 16;

    // A bound that is a whole raw number may miss it by the rounding of the scale, and must not push the value inwards.
    // That rounding grows with the number, and this is a few units in the last place of the largest.
    private const double RawTolerance = 1e-5;

    /// <summary>The value of one raw unit.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>The value at a raw zero.</summary>
    public double Offset { get; init; }

    /// <summary>Whether a 32-bit value's low word comes first: the byte orders CDAB and DCBA.</summary>
    public bool LowWordFirst { get; init; }

    /// <summary>Whether each word's low byte comes first: the byte orders BADC and DCBA.</summary>
    public bool LowByteFirst { get; init; }

    /// <summary>Whether it is a manipulated input's register that cannot be read back.</summary>
    public bool IsWriteOnly { get; init; }

    /// <summary>Whether it is a read-only input register (function 4), and not a holding register.</summary>
    public bool IsInputRegister { get; init; }

    /// <summary>How many addresses it takes.</summary>
    internal int Words => Type is RegisterType.Int16 or RegisterType.Uint16 ? 1 : 2;

    /// <summary>The address after its last.</summary>
    internal int End => Address + Words;

    private int HighWordAt => LowWordFirst ? 1 : 0;

    private int LowWordAt => LowWordFirst ? 0 : 1;

    private double LeastRaw => Type switch
    {
        RegisterType.Int16 => short.MinValue,
        RegisterType.Uint16 => ushort.MinValue,
        RegisterType.Int32 => int.MinValue,
        RegisterType.Uint32 => uint.MinValue,
        _ => float.MinValue,
    };

    private double MostRaw => Type switch
    {
        RegisterType.Int16 => short.MaxValue,
        RegisterType.Uint16 => ushort.MaxValue,
        RegisterType.Int32 => int.MaxValue,
        RegisterType.Uint32 => uint.MaxValue,
        _ => float.MaxValue,
    };

    /// <summary>The raw number that stands for a value, before any rounding.</summary>
    internal double Raw(double value) => (value - Offset) / Scale;

    internal bool CanHold(double raw) => raw >= LeastRaw && raw <= MostRaw;

    internal double Decode(ReadOnlySpan<ushort> words) => Offset + (Scale * RawOf(words));

    internal double RawOf(ReadOnlySpan<ushort> words)
    {
        uint bits = Unpack(words);
        return Type switch
        {
            RegisterType.Int16 => (short)bits,
            RegisterType.Int32 => (int)bits,
            RegisterType.Float32 => (double)BitConverter.UInt32BitsToSingle(bits),
            _ => bits,
        };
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

        // By way of long, a negative number keeps its two's complement.
        uint bits = Type == RegisterType.Float32
            ? BitConverter.SingleToUInt32Bits(RoundToSingle(raw, least, most))
            : (uint)(long)RoundToWhole(raw, least, most);
        Pack(bits, words);
    }

    private uint Unpack(ReadOnlySpan<ushort> words) => Words == 1
        ? InByteOrder(words[0])
        : ((uint)InByteOrder(words[HighWordAt]) << BitsPerWord) | InByteOrder(words[LowWordAt]);

    private void Pack(uint bits, Span<ushort> words)
    {
        if (Words == 1)
        {
            words[0] = InByteOrder((ushort)bits);
            return;
        }

        words[HighWordAt] = InByteOrder((ushort)(bits >> BitsPerWord));
        words[LowWordAt] = InByteOrder((ushort)bits);
    }

    private ushort InByteOrder(ushort word) => LowByteFirst ? BinaryPrimitives.ReverseEndianness(word) : word;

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
