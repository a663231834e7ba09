namespace Chm.Sim.Links;

/// <summary>
/// Cuts a TCP stream into Modbus frames, however it was split in transit. A frame is a transaction id, a protocol id
/// of 0, the length of the rest, a unit id, and a <see cref="ModbusBody"/> of up to 253 bytes.
/// </summary>
internal sealed class ModbusFrames
{
    /// <summary>The bytes before the body.</summary>
    public const int HeaderLength = 7;

    /// <summary>The bytes of the longest frame.</summary>
    public const int Longest = 260;

    private const int TransactionAt = 0;
    private const int ProtocolAt = 2;
    private const int LengthAt = 4;
    private const int UnitAt = 6;
    private const ushort Protocol = 0;

    // A body holds at least its function.
    private const int Shortest = HeaderLength + 1;

    // After part of one frame there is still room for a whole one.
    private readonly byte[] buffer = new byte[2 * Longest];
    private int start;
    private int end;

    public static ushort TransactionOf(ReadOnlySpan<byte> frame) => ModbusWords.Read(frame, TransactionAt);

    public static byte UnitOf(ReadOnlySpan<byte> frame) => frame[UnitAt];

    /// <summary>Writes the header in front of a body that is already in place, and returns the whole frame.</summary>
    public static Span<byte> Seal(Span<byte> frame, ushort transaction, byte unit, int bodyLength)
    {
        int length = HeaderLength + bodyLength;
        ModbusWords.Write(frame, TransactionAt, transaction);
        ModbusWords.Write(frame, ProtocolAt, Protocol);
        ModbusWords.Write(frame, LengthAt, (ushort)(length - UnitAt));
        frame[UnitAt] = unit;
        return frame[..length];
    }

    /// <summary>Returns where the next bytes from the socket go. This ends the life of earlier frames.</summary>
    public Span<byte> MakeRoom()
    {
        buffer.AsSpan(start..end).CopyTo(buffer);
        end -= start;
        start = 0;
        return buffer.AsSpan(end);
    }

    /// <summary>Takes in the bytes that were put into <see cref="MakeRoom"/>.</summary>
    public void Received(int count) => end += count;

    public void Clear()
    {
        start = 0;
        end = 0;
    }

    /// <summary>The next whole frame, or an empty span if more bytes are needed.</summary>
    /// <exception cref="IOException">The stream is not Modbus TCP, and cannot be resynchronised.</exception>
    public ReadOnlySpan<byte> Next()
    {
        var waiting = buffer.AsSpan(start..end);
        if (waiting.Length < LengthAt + sizeof(ushort))
        {
            return [];
        }

        int length = UnitAt + ModbusWords.Read(waiting, LengthAt);
        if (ModbusWords.Read(waiting, ProtocolAt) != Protocol || length is < Shortest or > Longest)
        {
            throw new IOException("the peer does not speak Modbus TCP");
        }

        if (waiting.Length < length)
        {
            return [];
        }

        start += length;
        return waiting[..length];
    }
}
