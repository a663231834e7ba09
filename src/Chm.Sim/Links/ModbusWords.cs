using System.Buffers.Binary;

namespace Chm.Sim.Links;

/// <summary>16-bit words among a frame's bytes, with the high byte first.</summary>
internal static class ModbusWords
{
    public static ushort Read(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);

    public static void Read(ReadOnlySpan<byte> bytes, int at, Span<ushort> words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            words[i] = Read(bytes, at + (sizeof(ushort) * i));
        }
    }

    public static void Write(Span<byte> bytes, int at, ushort word) =>
        BinaryPrimitives.WriteUInt16BigEndian(bytes[at..], word);

    public static void Write(Span<byte> bytes, int at, ReadOnlySpan<ushort> words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            Write(bytes, at + (sizeof(ushort) * i), words[i]);
        }
    }
}
