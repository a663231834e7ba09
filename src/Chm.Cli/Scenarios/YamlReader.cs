using Chm.Core.Tables;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Chm.Cli.Scenarios;

/// <summary>A YAML value with its line. It is text, a list or a map; an empty value is none of them.</summary>
internal sealed record YamlValue(long Line, string? Text = null, List<YamlValue>? Items = null, OrderedDictionary<string, (long Line, YamlValue Value)>? Entries = null)
{
    /// <summary>The number of values in it once aliases are expanded.</summary>
    public long Size { get; } = 1 + (Items?.Sum(item => item.Size) ?? Entries?.Values.Sum(entry => entry.Value.Size) ?? 0);
}

/// <summary>Builds values from YamlDotNet's events, resolving anchors and merges, within limits on depth and expansion.</summary>
internal sealed class YamlReader
{
    private readonly Dictionary<AnchorName, YamlValue> anchors = [];
    private readonly string path;
    private readonly Parser parser;

    private YamlReader(string path, string text) => (this.path, parser) = (path, new Parser(new StringReader(text)));

    public static YamlValue Read(string path)
    {
        // Text pasted from a page brings no-break spaces, and a file from DOS a final Ctrl-Z.
        string text = TextFile.ReadAll(path, SizeLimits.ScenarioBytes).Replace("\r\r\n", "\n").Replace('\u00a0', ' ').Replace("\ufeff", "").TrimEnd('\u001a', '\0');
        RequireShallow(text, path);
        var reader = new YamlReader(path, text);
        try
        {
            return reader.Document();
        }
        catch (Exception error) when (error is YamlException or InvalidOperationException or ArgumentException or OverflowException)
        {
            long line = (error as YamlException)?.Start.Line ?? reader.parser.Current?.End.Line ?? 1;
            int tabbed = 1 + Array.FindIndex(text.Split('\n'), row => row.TrimStart(' ').StartsWith('\t') && row.Trim().Length > 0);
            string remedy = tabbed > 0 ? "Indent with spaces, not tabs." : "Check the indentation and brackets, and put quotes round text that holds ': ' or starts with a symbol.";
            throw new InputException($"this is not valid YAML. {Text.Printable(error.Message).TrimEnd('.')}. {remedy}", path, tabbed > 0 ? tabbed : line);
        }
    }

    // The scanner looks ahead through open brackets at a cost that grows with their depth, so that is checked first.
    private static void RequireShallow(string text, string path)
    {
        for (int i = 0, depth = 0; i < text.Length; i++)
        {
            depth = text[i] is '[' or '{' ? depth + 1 : text[i] is ']' or '}' ? Math.Max(0, depth - 1) : depth;
            if (depth > 2 * SizeLimits.Nesting)
            {
                throw new InputException($"brackets nest past the limit of {SizeLimits.Nesting}. Flatten them.", path, 1 + text.AsSpan(0, i).Count('\n'));
            }
        }
    }

    private YamlValue Document()
    {
        parser.Consume<StreamStart>();
        YamlValue? found = null;
        while (parser.TryConsume<DocumentStart>(out _))
        {
            var value = Value(0);
            found = value is { Text: null, Items: null, Entries: null } ? found : found is null ? value : throw new InputException("a second YAML document starts here. Keep one scenario to a file.", path, value.Line);
            parser.Consume<DocumentEnd>();
        }

        return found ?? throw new InputException("the scenario is empty. Start from one of 'chm new'.", path, 1);
    }

    private YamlValue Value(int depth)
    {
        if (parser.TryConsume<AnchorAlias>(out var alias))
        {
            return anchors.GetValueOrDefault(alias.Value)
                ?? throw new InputException($"the alias *{alias.Value} has no finished anchor above it. Define &{alias.Value} first, or put quotes round an expression that starts with '*'.", path, alias.Start.Line);
        }

        var start = parser.Consume<NodeEvent>();
        long line = start.Start.Line;
        var value = start switch
        {
            _ when depth > SizeLimits.Nesting => throw new InputException($"the YAML nests past the limit of {SizeLimits.Nesting}. Flatten it.", path, line),
            Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" } => new YamlValue(line),
            Scalar scalar => new YamlValue(line, scalar.Value),
            SequenceStart => new YamlValue(line, Items: Items(depth)),
            _ => new YamlValue(line, Entries: Entries(depth)),
        };
        if (!start.Anchor.IsEmpty)
        {
            anchors[start.Anchor] = value;
        }

        return value.Size <= SizeLimits.YamlNodes ? value : throw TooLarge(line);
    }

    private InputException TooLarge(long line) => new($"with its aliases expanded, the YAML is past the limit of {SizeLimits.YamlNodes} values. Put long lists in data files.", path, line);

    private List<YamlValue> Items(int depth)
    {
        var items = new List<YamlValue>();
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(items.Count < SizeLimits.YamlNodes ? Value(depth + 1) : throw TooLarge(items[^1].Line));
        }

        return items;
    }

    // A map's own keys win over merged ones, and an earlier merge over a later.
    private OrderedDictionary<string, (long, YamlValue)> Entries(int depth)
    {
        var (entries, own) = (new OrderedDictionary<string, (long, YamlValue)>(), new HashSet<string>());
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            YamlValue key = Value(depth + 1), value = Value(depth + 1);
            if (key.Text is not { } name || !own.Add(name))
            {
                throw new InputException(key.Text is null ? "a key here is not plain text. Write key: value." : $"the key {Text.Quote(key.Text)} appears twice. Remove one.", path, key.Line);
            }

            if (name != "<<")
            {
                entries[name] = (key.Line, value);
                continue;
            }

            foreach (var entry in (value.Items ?? [value]).SelectMany(merged => merged.Entries ?? throw new InputException("'<<' merges maps only. Give it the alias of a map.", path, key.Line)))
            {
                entries.TryAdd(entry.Key, entry.Value);
            }
        }

        return entries;
    }
}
