namespace Chm.Cli.Scenarios;

/// <summary>
/// A place in a scenario. It turns every fault there into an error with file, line and remedy. This part finds the
/// way through maps and lists, and the other reads a value as a type.
/// </summary>
internal sealed partial class Node(YamlValue value, string file, string key, long line)
{
    /// <summary>The dotted path to here, such as <c>model.equations</c>. It is empty at the top.</summary>
    public string Key => key;

    public bool IsMap => value.Entries is not null;

    public bool IsList => value.Items is not null;

    private bool IsEmpty => value.IsEmpty;

    private string Subject => key.Length == 0 ? "the scenario" : Text.Quote(key);

    /// <summary>The value of a fixed key, in any case; null if the key is absent or empty.</summary>
    public Node? this[string name]
    {
        get
        {
            foreach (var entry in Entries())
            {
                if (entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase) && !entry.Node.IsEmpty)
                {
                    return entry.Node;
                }
            }

            return null;
        }
    }

    public InputException Error(string cause) => new(cause, file, line);

    /// <summary>The value of a key that must be there. <paramref name="what"/> tells the user what to add.</summary>
    public Node Require(string name, string what) =>
        this[name] ?? throw Error($"{Subject} lacks '{name}'. Add it: {what}.");

    /// <summary>Refuses any key but these, and any that appears twice in different cases.</summary>
    public Node Allow(IReadOnlyList<string> keys)
    {
        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, node) in Entries())
        {
            if (!keys.Contains(name, StringComparer.OrdinalIgnoreCase))
            {
                throw node.Error($"unknown key {Text.Quote(name)} in {Subject}. {Text.Suggest(name, keys)}");
            }

            if (!seen.Add(name))
            {
                throw node.Error($"the key {Text.Quote(name)} appears twice. Remove one.");
            }
        }

        return this;
    }

    /// <summary>The entries of a map. An empty value is a map of none.</summary>
    public IEnumerable<Entry> Entries()
    {
        if (IsEmpty)
        {
            return [];
        }

        if (value.Entries is null)
        {
            throw Expected("a map of key: value");
        }

        return value.Entries.Select(entry => Child(entry.Key, entry.Value));
    }

    public OrderedDictionary<string, T> Map<T>(Func<Node, T> read)
    {
        var map = new OrderedDictionary<string, T>();
        foreach (var (name, node) in Entries())
        {
            map.Add(name, read(node));
        }

        return map;
    }

    /// <summary>The items of a list. A lone value is a list of one.</summary>
    public Node[] Items()
    {
        if (value.Items is null)
        {
            return [this];
        }

        return [.. value.Items.Select(item => new Node(item, file, key, item.Line))];
    }

    /// <summary>
    /// Runs library code, and gives any input error that lacks a place the line of the key that it blames.
    /// </summary>
    public T Guard<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (InputException error) when (error.File is null)
        {
            throw Locate(error.Key ?? "").Error(error.Message);
        }
    }

    public void Guard(Action action) => Guard(() =>
    {
        action();
        return true;
    });

    private Entry Child(string name, YamlValue.Entry entry)
    {
        string childKey = key.Length == 0 ? name : $"{key}.{name}";
        return new Entry(name, new Node(entry.Value, file, childKey, entry.KeyLine));
    }

    /// <summary>Follows a dotted key from here, and passes over any part of it that the scenario lacks.</summary>
    private Node Locate(string dottedKey)
    {
        var place = this;
        foreach (string name in dottedKey.Split('.'))
        {
            place = place.Shallowest(name) ?? place;
        }

        return place;
    }

    /// <summary>The shallowest key of that name below this node.</summary>
    private Node? Shallowest(string name)
    {
        var queue = new Queue<Node>([this]);
        while (queue.TryDequeue(out var node))
        {
            if (node.IsList)
            {
                Array.ForEach(node.Items(), queue.Enqueue);
            }
            else if (node.IsMap)
            {
                foreach (var entry in node.Entries())
                {
                    if (entry.Name == name)
                    {
                        return entry.Node;
                    }

                    queue.Enqueue(entry.Node);
                }
            }
        }

        return null;
    }

    private InputException Expected(string what)
    {
        if (key.Count(')') > key.Count('('))
        {
            return Error(
                "inside {…} a comma ends a value, so this equation was cut in two. Put it in quotes, "
                + "or write each equation on a line of its own.");
        }

        string found = value switch
        {
            { Text: { } text } => Text.Quote(text),
            { Items: { } items } => $"a list of {items.Count}",
            { Entries: not null } => "a map",
            _ => "empty",
        };
        return Error($"{Subject} is {found}. Make it {what}.");
    }

    /// <summary>A key of a map as the user wrote it, and its value.</summary>
    internal readonly record struct Entry(string Name, Node Node);
}
