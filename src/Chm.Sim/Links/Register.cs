namespace Chm.Sim.Links;

/// <summary>How a value is stored in 16-bit registers.</summary>
[System.Diagnostics.CodeAnalysis.SuppressMessage("Naming", "CA1720", Justification = "These are the types' names in device manuals.")]
public enum RegisterType
{
    /// <summary>IEEE 754 single precision, in two registers.</summary>
    Float32,

    /// <summary>A signed integer.</summary>
    Int16,

    /// <summary>An unsigned integer.</summary>
    Uint16,
}

/// <summary>Where and how a device keeps one variable: value = raw·scale + offset.</summary>
/// <param name="Address">The first register, counted from 0.</param>
/// <param name="Type">The raw type.</param>
public sealed record Register(int Address, RegisterType Type = RegisterType.Float32)
{
    /// <summary>The value of one raw unit.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>The value at a raw zero.</summary>
    public double Offset { get; init; }

    /// <summary>Whether a float's low word comes first.</summary>
    public bool LowWordFirst { get; init; }

    /// <summary>Whether it is a read-only input register (function 4), and not a holding register.</summary>
    public bool IsInputRegister { get; init; }

    internal int Words => Type == RegisterType.Float32 ? 2 : 1;

    internal (double Low, double High) RawRange => Type switch
    {
        RegisterType.Int16 => (short.MinValue, short.MaxValue),
        RegisterType.Uint16 => (0, ushort.MaxValue),
        _ => (float.MinValue, float.MaxValue),
    };

    internal double Raw(double value) => (value - Offset) / Scale;

    internal double Decode(ReadOnlySpan<ushort> words) => Offset + (Scale * Type switch
    {
        RegisterType.Int16 => (short)words[0],
        RegisterType.Uint16 => words[0],
        _ => (double)BitConverter.UInt32BitsToSingle(((uint)words[LowWordFirst ? 1 : 0] << 16) | words[LowWordFirst ? 0 : 1]),
    });

    /// <summary>Stores the nearest raw value, or its neighbour if rounding would cross one of the bounds.</summary>
    internal void Encode(double value, Span<ushort> words, double low = double.NegativeInfinity, double high = double.PositiveInfinity)
    {
        double least = Math.Min(Raw(low), Raw(high)), most = Math.Max(Raw(low), Raw(high)), raw = Math.Clamp(Raw(value), RawRange.Low, RawRange.High);
        if (Type == RegisterType.Float32)
        {
            float single = (float)raw;
            uint bits = BitConverter.SingleToUInt32Bits(single < least ? float.BitIncrement(single) : single > most ? float.BitDecrement(single) : single);
            (words[LowWordFirst ? 1 : 0], words[LowWordFirst ? 0 : 1]) = ((ushort)(bits >> 16), (ushort)bits);
        }
        else
        {
            double whole = Math.Round(raw);
            words[0] = (ushort)(int)(whole < least - 1e-9 ? whole + 1 : whole > most + 1e-9 ? whole - 1 : whole);
        }
    }
}
