using System.Buffers.Binary;

namespace Chm.Sim.Links;

internal enum ModbusFunction : byte
{
    ReadHolding = 3,
    ReadInput = 4,
    WriteOne = 6,
    WriteMany = 16,
}

internal enum ModbusFault : byte
{
    None = 0,
    IllegalFunction = 1,
    IllegalAddress = 2,
    IllegalValue = 3,
    DeviceFailure = 4,
    Busy = 6,
    GatewayPathUnavailable = 10,
    GatewayTargetSilent = 11,
}

/// <summary>
/// Cuts a TCP stream into Modbus frames, however it was split in transit. A frame is a transaction id, a protocol id of 0, the
/// length of the rest, a unit id, and up to 253 bytes of request or reply, all big-endian.
/// </summary>
internal sealed class ModbusFrames
{
    public const int Header = 7, Longest = 260, MostRead = 125, MostWritten = 123;

    private readonly byte[] buffer = new byte[2 * Longest];
    private int filled, taken;

    /// <summary>Where the next bytes from the socket go.</summary>
    public Span<byte> Room
    {
        get
        {
            buffer.AsSpan(taken..filled).CopyTo(buffer);
            (filled, taken) = (filled - taken, 0);
            return buffer.AsSpan(filled);
        }
    }

    public static ushort Word(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);

    public static void Put(Span<byte> bytes, int at, params ReadOnlySpan<ushort> words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            BinaryPrimitives.WriteUInt16BigEndian(bytes[(at + (2 * i))..], words[i]);
        }
    }

    public static void Take(ReadOnlySpan<byte> bytes, int at, Span<ushort> words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            words[i] = Word(bytes, at + (2 * i));
        }
    }

    /// <summary>Writes the header in front of a body that is already in place, and returns the whole frame.</summary>
    public static Span<byte> Seal(Span<byte> frame, ushort transaction, byte unit, int bodyLength)
    {
        Put(frame, 0, transaction, 0, (ushort)(bodyLength + 1));
        frame[6] = unit;
        return frame[..(Header + bodyLength)];
    }

    public void Received(int count) => filled += count;

    public void Clear() => (filled, taken) = (0, 0);

    /// <summary>The next whole frame, or an empty span if more bytes are needed.</summary>
    /// <exception cref="IOException">The stream is not Modbus TCP, and cannot be resynchronised.</exception>
    public ReadOnlySpan<byte> Next()
    {
        var rest = buffer.AsSpan(taken..filled);
        if (rest.Length >= 6 && (Word(rest, 2) != 0 || Word(rest, 4) is < 2 or > Longest - 6))
        {
            throw new IOException("the peer does not speak Modbus TCP");
        }

        int length = rest.Length >= 6 && rest.Length >= 6 + Word(rest, 4) ? 6 + Word(rest, 4) : 0;
        taken += length;
        return rest[..length];
    }
}
