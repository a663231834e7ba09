namespace Chm.Identification.Logs;

/// <summary>Consecutive blocks of time that are held out together.</summary>
/// <param name="From">The first block.</param>
/// <param name="To">The block after the last.</param>
internal readonly record struct BlockRange(int From, int To)
{
    public static BlockRange None => default;

    public bool IsEmpty => From == To;

    public static BlockRange Only(int block) => new(block, block + 1);

    /// <summary>Each of so many blocks alone.</summary>
    public static BlockRange[] Each(int blocks) => [.. Enumerable.Range(0, blocks).Select(Only)];

    /// <summary>The first and the second half of so many blocks.</summary>
    public static BlockRange[] Halves(int blocks) => [new(0, blocks / 2), new(blocks / 2, blocks)];

    public bool Holds(int block) => block >= From && block < To;
}
