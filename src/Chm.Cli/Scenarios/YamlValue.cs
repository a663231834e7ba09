namespace Chm.Cli.Scenarios;

/// <summary>A YAML value with its line. It is text, a list or a map; an empty value is none of them.</summary>
internal sealed record YamlValue(
    long Line,
    string? Text = null,
    List<YamlValue>? Items = null,
    OrderedDictionary<string, YamlValue.Entry>? Entries = null)
{
    /// <summary>The number of values in it once aliases are expanded.</summary>
    public long Size { get; } =
        1 + (Items?.Sum(item => item.Size) ?? 0) + (Entries?.Values.Sum(entry => entry.Value.Size) ?? 0);

    public bool IsEmpty => Text is null && Items is null && Entries is null;

    /// <summary>A value in a map, with the line of its key, which is where messages point.</summary>
    internal readonly record struct Entry(long KeyLine, YamlValue Value);
}
