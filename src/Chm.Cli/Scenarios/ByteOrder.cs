namespace Chm.Cli.Scenarios;

/// <summary>The order in which a device sends the bytes of a 32-bit value, of which A is the highest.</summary>
internal sealed record ByteOrder(string Name, bool LowWordFirst, bool LowByteFirst)
{
    public static readonly ByteOrder Abcd = new("ABCD", LowWordFirst: false, LowByteFirst: false);
    public static readonly ByteOrder Cdab = new("CDAB", LowWordFirst: true, LowByteFirst: false);
    public static readonly ByteOrder Badc = new("BADC", LowWordFirst: false, LowByteFirst: true);
    public static readonly ByteOrder Dcba = new("DCBA", LowWordFirst: true, LowByteFirst: true);

    public static readonly ByteOrder[] All = [Abcd, Cdab, Badc, Dcba];

    private static readonly OrderedDictionary<string, ByteOrder> WordOrders = new()
    {
        ["high-first"] = Abcd,
        ["low-first"] = Cdab,
    };

    /// <summary>The order that a link or a register states; null if it states none.</summary>
    public static ByteOrder? Read(Node map)
    {
        if (map["byte_order"] is not { } bytes)
        {
            return map["word_order"]?.OneOf(WordOrders);
        }

        if (map["word_order"] is { } words)
        {
            throw words.Error("'byte_order' says the order of the words too. Remove 'word_order'.");
        }

        return bytes.OneOf(All.ToDictionary(order => order.Name));
    }
}
