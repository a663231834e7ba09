namespace Chm.Cli.Scenarios;

/// <summary>A place in a scenario. It reads its value as a type, and turns every fault into an error with file, line and remedy.</summary>
internal sealed class Node(YamlValue value, string file, string key, long line)
{
    public string Key => key;

    public bool IsMap => value.Entries is not null;

    public bool IsList => value.Items is not null;

    public bool IsNumber => TryNumber(out _);

    private bool IsEmpty => value is { Text: null, Items: null, Entries: null };

    private string Subject => key.Length == 0 ? "the scenario" : Text.Quote(key);

    /// <summary>The value of a fixed key, in any case; null if the key is absent or empty.</summary>
    public Node? this[string name] => Entries().Where(entry => entry.Name.Equals(name, StringComparison.OrdinalIgnoreCase) && !entry.Node.IsEmpty).Select(entry => entry.Node).FirstOrDefault();

    public InputException Error(string cause) => new(cause, file, line);

    public Node Require(string name, string what) => this[name] ?? throw Error($"{Subject} lacks '{name}'. Add it: {what}.");

    /// <summary>Refuses any key but these, which are separated by spaces.</summary>
    public Node Allow(string keys)
    {
        string[] known = keys.Split(' ');
        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        foreach (var (name, node) in Entries())
        {
            if (!known.Contains(name, StringComparer.OrdinalIgnoreCase) || !seen.Add(name))
            {
                throw node.Error(seen.Contains(name) ? $"the key {Text.Quote(name)} appears twice. Remove one." : $"unknown key {Text.Quote(name)} in {Subject}. {Text.Suggest(name, known)}");
            }
        }

        return this;
    }

    public IEnumerable<(string Name, Node Node)> Entries() => IsEmpty ? [] : value.Entries?.Select(entry => (entry.Key, new Node(entry.Value.Value, file, key.Length == 0 ? entry.Key : $"{key}.{entry.Key}", entry.Value.Line)))
        ?? throw Expected("a map of key: value");

    public OrderedDictionary<string, T> Map<T>(Func<Node, T> read) => new(Entries().Select(entry => KeyValuePair.Create(entry.Name, read(entry.Node))));

    public OrderedDictionary<string, double> Numbers() => Map(node => node.Number());

    /// <summary>The items of a list. A lone value is a list of one.</summary>
    public Node[] Items() => value.Items is { } items ? [.. items.Select(item => new Node(item, file, key, item.Line))] : [this];

    public string String() => value.Text ?? throw Expected("text");

    public string? TextOrNull() => value.Text;

    public double Number() => TryNumber(out double number) && double.IsFinite(number) ? number : throw Expected("a finite number, such as 0.5 or 1e-3");

    public double Positive() => Number() is > 0 and double number ? number : throw Expected("a number above zero");

    public int Integer(int least = 1) => TryNumber(out double number) && double.IsInteger(number) && number >= least
        ? number <= int.MaxValue ? (int)number : throw Error(SizeLimits.Exceeded(number, int.MaxValue, Subject))
        : throw Expected($"a whole number, {least} or more");

    public bool Flag() => value.Text?.ToLowerInvariant() switch
    {
        "true" or "yes" or "on" => true,
        "false" or "no" or "off" => false,
        _ => throw Expected("true or false"),
    };

    /// <summary>[low, high]. Where it may be open, an end can be .inf or null.</summary>
    public (double Low, double High) Range(bool mayBeOpen = false)
    {
        var (low, high) = Items() is [var first, var second] ? (End(first, -1), End(second, 1)) : throw Expected("[low, high]");
        return low < high ? (low, high) : throw Error($"{Subject} is [{Text.Number(low, 8)}, {Text.Number(high, 8)}], which is reversed or empty. Write it as [low, high] with low < high.");

        double End(Node end, int sign) => mayBeOpen && (end.IsEmpty || (end.TryNumber(out double number) && number == sign * double.PositiveInfinity)) ? sign * double.PositiveInfinity : end.Number();
    }

    public T OneOf<T>(IEnumerable<KeyValuePair<string, T>> choices) => choices.Where(choice => choice.Key.Equals(String().Trim(), StringComparison.OrdinalIgnoreCase)).ToList() is [var found, ..]
        ? found.Value
        : throw Error($"{Text.Quote(String())} is no choice for {Subject}. {Text.Suggest(String(), choices.Select(choice => choice.Key))}");

    public string OneOf(string choices) => OneOf(choices.Split(' ').ToDictionary(choice => choice));

    public T Word<T>()
        where T : struct, Enum => OneOf(Enum.GetValues<T>().ToDictionary(Json.Word));

    /// <summary>The path of a file that exists, taken relative to the scenario. Either kind of slash will do.</summary>
    public string ExistingFile()
    {
        string path = Path.Combine(Path.GetDirectoryName(file) ?? "", String().Replace('\\', '/'));
        if (File.Exists(path))
        {
            return path;
        }

        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        string[] neighbours = Directory.Exists(folder) ? [.. Directory.EnumerateFiles(folder).Take(1000).Select(Path.GetFileName).OfType<string>().Order()] : [];
        string hint = Text.Suggest(Path.GetFileName(path), neighbours);
        throw Error($"there is no file {Text.Quote(String())}. {(hint.StartsWith("Did", StringComparison.Ordinal) ? hint : "Check the path.")} Paths are relative to the scenario's folder.");
    }

    /// <summary>Runs library code, and gives any input error that lacks a place the line of the key that it blames.</summary>
    public T Guard<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (InputException error) when (error.File is null)
        {
            throw (error.Key ?? "").Split('.').Aggregate(this, (node, name) => node.Search(name) ?? node).Error(error.Message);
        }
    }

    public void Guard(Action action) => Guard(() =>
    {
        action();
        return 0;
    });

    // The shallowest key of that name at or below this node.
    private Node? Search(string name)
    {
        for (var queue = new Queue<Node>([this]); queue.TryDequeue(out var node);)
        {
            foreach (var (own, child) in node.IsMap ? node.Entries() : node.IsList ? node.Items().Select(item => ((string)null!, item)) : [])
            {
                if (own == name)
                {
                    return child;
                }

                queue.Enqueue(child);
            }
        }

        return null;
    }

    private bool TryNumber(out double number) =>
        double.TryParse(value.Text?.Replace('−', '-').Replace(".inf", "Infinity", StringComparison.OrdinalIgnoreCase), NumberStyles.Float, CultureInfo.InvariantCulture, out number);

    private InputException Expected(string what) =>
        Error($"{Subject} is {(value.Text is { } text ? Text.Quote(text) : IsList ? $"a list of {value.Items!.Count}" : IsMap ? "a map" : "empty")}. Make it {what}.");
}
