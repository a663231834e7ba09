namespace Chm.Sim.Links;

/// <summary>
/// The layout of what follows a frame's header. Addresses, counts and words take two bytes, and the rest one.
/// <code>
///              request                                      reply
/// read         function, address, count                     function, byte count, words
/// write one    function, address, word                      the same
/// write many   function, address, count, byte count, words  function, address, count
/// refusal                                                   function + 0x80, fault
/// </code>
/// </summary>
internal static class ModbusBody
{
    public const int FunctionAt = 0;
    public const int AddressAt = 1;
    public const int CountAt = 3;

    public const int ReadByteCountAt = 1;
    public const int ReadWordsAt = 2;
    public const int WriteOneWordAt = 3;
    public const int WriteManyByteCountAt = 5;
    public const int WriteManyWordsAt = 6;
    public const int FaultAt = 1;

    /// <summary>The length of a request to read or to write one word, and of the reply to any write.</summary>
    public const int ShortLength = 5;

    // As many words as fit a frame.
    public const int MostRead = 125;
    public const int MostWritten = 123;

    private const int RefusalLength = 2;
    private const byte RefusalBit = 0x80;

    public static byte ByteCount(int words) => (byte)(sizeof(ushort) * words);

    public static int ReadReplyLength(int words) => ReadWordsAt + (sizeof(ushort) * words);

    public static int WriteManyLength(int words) => WriteManyWordsAt + (sizeof(ushort) * words);

    public static bool IsRefusal(ReadOnlySpan<byte> reply, ModbusFunction function) =>
        reply.Length == RefusalLength && reply[FunctionAt] == ((byte)function | RefusalBit);

    /// <summary>Writes the reply that refuses a request, and returns its length.</summary>
    public static int Refuse(ReadOnlySpan<byte> request, ModbusFault fault, Span<byte> reply)
    {
        reply[FunctionAt] = (byte)(request[FunctionAt] | RefusalBit);
        reply[FaultAt] = (byte)fault;
        return RefusalLength;
    }
}
