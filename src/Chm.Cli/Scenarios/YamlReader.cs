using Chm.Core.Tables;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Chm.Cli.Scenarios;

/// <summary>
/// Builds values from YamlDotNet's events, resolving anchors and merges, within limits on depth and expansion.
/// </summary>
internal sealed class YamlReader
{
    private const string MergeKey = "<<";

    // Brackets are counted before parsing, in quotes and comments too, so this leaves room over the true limit.
    private const int MostOpenBrackets = 2 * SizeLimits.Nesting;

    private readonly Dictionary<AnchorName, YamlValue> anchors = [];
    private readonly string path;
    private readonly string text;
    private readonly Parser parser;

    private YamlReader(string path, string text)
    {
        this.path = path;
        this.text = text;
        parser = new Parser(new StringReader(text));
    }

    public static YamlValue Read(string path)
    {
        var reader = new YamlReader(path, Cleaned(TextFile.ReadAll(path, SizeLimits.ScenarioBytes)));
        reader.RequireShallowBrackets();
        try
        {
            return reader.ReadDocument();
        }
        catch (Exception error) when (IsSyntaxError(error))
        {
            throw reader.Invalid(error);
        }
    }

    // Text pasted from a page brings no-break spaces, and a file from DOS a final Ctrl-Z.
    private static string Cleaned(string text) => text
        .Replace("\r\r\n", "\n")
        .Replace('\u00a0', ' ')
        .Replace("\ufeff", "")
        .TrimEnd('\u001a', '\0');

    private static bool IsSyntaxError(Exception error) =>
        error is YamlException or InvalidOperationException or ArgumentException or OverflowException;

    private static bool IsIndentedWithTab(string line) =>
        line.TrimStart(' ').StartsWith('\t') && !string.IsNullOrWhiteSpace(line);

    // The scanner looks ahead through open brackets at a cost that grows with their depth, so that is checked first.
    private void RequireShallowBrackets()
    {
        int depth = 0;
        long line = 1;
        foreach (char symbol in text)
        {
            switch (symbol)
            {
                case '\n':
                    line++;
                    break;
                case '[' or '{':
                    depth++;
                    break;
                case ']' or '}' when depth > 0:
                    depth--;
                    break;
            }

            if (depth > MostOpenBrackets)
            {
                throw Error(line, $"brackets nest past the limit of {SizeLimits.Nesting}. Flatten them.");
            }
        }
    }

    /// <summary>The one document that is not empty.</summary>
    private YamlValue ReadDocument()
    {
        parser.Consume<StreamStart>();
        YamlValue? found = null;
        while (parser.TryConsume<DocumentStart>(out _))
        {
            var document = ReadValue(depth: 0);
            if (!document.IsEmpty)
            {
                if (found is not null)
                {
                    throw Error(document.Line, "a second YAML document starts here. Keep one scenario to a file.");
                }

                found = document;
            }

            parser.Consume<DocumentEnd>();
        }

        return found ?? throw Error(line: 1, "the scenario is empty. Start from one of 'chm new'.");
    }

    private YamlValue ReadValue(int depth)
    {
        if (parser.TryConsume<AnchorAlias>(out var alias))
        {
            return Resolve(alias);
        }

        var opening = parser.Consume<NodeEvent>();
        long line = opening.Start.Line;
        if (depth > SizeLimits.Nesting)
        {
            throw Error(line, $"the YAML nests past the limit of {SizeLimits.Nesting}. Flatten it.");
        }

        var value = opening switch
        {
            Scalar { Style: ScalarStyle.Plain, Value: "" or "~" or "null" } => new YamlValue(line),
            Scalar scalar => new YamlValue(line, scalar.Value),
            SequenceStart => new YamlValue(line, Items: ReadItems(depth)),
            _ => new YamlValue(line, Entries: ReadEntries(depth)),
        };
        if (value.Size > SizeLimits.YamlNodes)
        {
            throw TooLarge(line);
        }

        if (!opening.Anchor.IsEmpty)
        {
            anchors[opening.Anchor] = value;
        }

        return value;
    }

    private YamlValue Resolve(AnchorAlias alias)
    {
        if (anchors.TryGetValue(alias.Value, out var value))
        {
            return value;
        }

        throw Error(
            alias.Start.Line,
            $"the alias *{alias.Value} has no finished anchor above it. Define &{alias.Value} first, "
            + "or put quotes round an expression that starts with '*'.");
    }

    private List<YamlValue> ReadItems(int depth)
    {
        var items = new List<YamlValue>();
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            if (items.Count >= SizeLimits.YamlNodes)
            {
                throw TooLarge(items[^1].Line);
            }

            items.Add(ReadValue(depth + 1));
        }

        return items;
    }

    private OrderedDictionary<string, YamlValue.Entry> ReadEntries(int depth)
    {
        var entries = new OrderedDictionary<string, YamlValue.Entry>();
        var ownKeys = new HashSet<string>();
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var key = ReadValue(depth + 1);
            var value = ReadValue(depth + 1);
            string name = key.Text ?? throw Error(key.Line, "a key here is not plain text. Write key: value.");
            if (!ownKeys.Add(name))
            {
                throw Error(key.Line, $"the key {Text.Quote(name)} appears twice. Remove one.");
            }

            if (name == MergeKey)
            {
                Merge(entries, value.Items ?? [value], key.Line);
            }
            else
            {
                entries[name] = new YamlValue.Entry(key.Line, value);
            }
        }

        return entries;
    }

    // A map's own keys win over merged ones, and an earlier merge over a later.
    private void Merge(OrderedDictionary<string, YamlValue.Entry> entries, List<YamlValue> maps, long line)
    {
        foreach (var map in maps)
        {
            if (map.Entries is null)
            {
                throw Error(line, "'<<' merges maps only. Give it the alias of a map.");
            }

            foreach (var (name, entry) in map.Entries)
            {
                entries.TryAdd(name, entry);
            }
        }
    }

    /// <summary>The parser's complaint. A tab is the likeliest cause, wherever the parser stopped.</summary>
    private InputException Invalid(Exception error)
    {
        string cause = $"this is not valid YAML. {Text.Printable(error.Message).TrimEnd('.')}.";
        int tabbed = Array.FindIndex(text.Split('\n'), IsIndentedWithTab);
        if (tabbed >= 0)
        {
            return Error(tabbed + 1, $"{cause} Indent with spaces, not tabs.");
        }

        long lastLineRead = parser.Current?.End.Line ?? 1;
        return Error(
            error is YamlException located ? located.Start.Line : lastLineRead,
            $"{cause} Check the indentation and brackets, "
            + "and put quotes round text that holds ': ' or starts with a symbol.");
    }

    private InputException TooLarge(long line) => Error(
        line,
        $"with its aliases expanded, the YAML is past the limit of {SizeLimits.YamlNodes} values. "
        + "Put long lists in data files.");

    private InputException Error(long line, string cause) => new(cause, path, line);
}
