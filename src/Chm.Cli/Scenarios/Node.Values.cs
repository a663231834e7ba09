namespace Chm.Cli.Scenarios;

// Reads a node's value as a type, or refuses it.
internal sealed partial class Node
{
    // The most files of a folder that are searched for a misspelt name.
    private const int MostNeighbours = 1000;

    public bool IsNumber => TryNumber(out _);

    public string String() => value.Text ?? throw Expected("text");

    public string? TextOrNull() => value.Text;

    public double Number()
    {
        if (!TryNumber(out double number) || !double.IsFinite(number))
        {
            throw Expected("a finite number, such as 0.5 or 1e-3");
        }

        return number;
    }

    /// <summary>A map from names to numbers.</summary>
    public OrderedDictionary<string, double> Numbers() => Map(node => node.Number());

    public double Positive()
    {
        double number = Number();
        return number > 0 ? number : throw Expected("a number above zero");
    }

    public int Integer(int least = 1)
    {
        if (!TryNumber(out double number) || !double.IsInteger(number) || number < least)
        {
            throw Expected($"a whole number, {least} or more");
        }

        if (number > int.MaxValue)
        {
            throw Error(SizeLimits.Exceeded(number, int.MaxValue, Subject));
        }

        return (int)number;
    }

    public bool Flag() => value.Text?.ToLowerInvariant() switch
    {
        "true" or "yes" or "on" => true,
        "false" or "no" or "off" => false,
        _ => throw Expected("true or false"),
    };

    /// <summary>[low, high]. Where it may be open, an end can be .inf or null.</summary>
    public (double Low, double High) Range(bool mayBeOpen = false)
    {
        if (Items() is not [var first, var second])
        {
            throw Expected("[low, high]");
        }

        double low = mayBeOpen ? first.NumberOr(double.NegativeInfinity) : first.Number();
        double high = mayBeOpen ? second.NumberOr(double.PositiveInfinity) : second.Number();
        if (low >= high)
        {
            throw Error(
                $"{Subject} is [{Text.Number(low, 8)}, {Text.Number(high, 8)}], which is reversed or empty. "
                + "Write it as [low, high] with low < high.");
        }

        return (low, high);
    }

    /// <summary>What the word here stands for. The word may be in any case.</summary>
    public T OneOf<T>(IEnumerable<KeyValuePair<string, T>> choices)
    {
        string word = String();
        foreach (var (name, meaning) in choices)
        {
            if (name.Equals(word.Trim(), StringComparison.OrdinalIgnoreCase))
            {
                return meaning;
            }
        }

        string remedy = Text.Suggest(word, choices.Select(choice => choice.Key));
        throw Error($"{Text.Quote(word)} is no choice for {Subject}. {remedy}");
    }

    /// <summary>The word here, as it is spelt among the choices.</summary>
    public string OneOf(IReadOnlyList<string> choices) => OneOf(choices.ToDictionary(choice => choice));

    /// <summary>The value of an enum, which is spelt as in JSON.</summary>
    public T Word<T>()
        where T : struct, Enum => OneOf(Enum.GetValues<T>().ToDictionary(Json.Word));

    /// <summary>The path of a file that exists, relative to the scenario. Either kind of slash will do.</summary>
    public string ExistingFile()
    {
        string scenarioFolder = Path.GetDirectoryName(file) ?? "";
        string path = Path.Combine(scenarioFolder, String().Replace('\\', '/'));
        if (File.Exists(path))
        {
            return path;
        }

        string? nearest = Text.Nearest(Path.GetFileName(path), Neighbours(path));
        string remedy = nearest is null ? "Check the path." : $"Did you mean {Text.Quote(nearest)}?";
        throw Error($"there is no file {Text.Quote(String())}. {remedy} Paths are relative to the scenario's folder.");
    }

    /// <summary>The names of the files in the folder where a missing one should be.</summary>
    private static string[] Neighbours(string path)
    {
        string? parent = Path.GetDirectoryName(path);
        string folder = string.IsNullOrEmpty(parent) ? "." : parent;
        if (!Directory.Exists(folder))
        {
            return [];
        }

        var neighbours = Directory.EnumerateFiles(folder).Take(MostNeighbours);
        return [.. neighbours.Select(neighbour => Path.GetFileName(neighbour)).Order()];
    }

    /// <summary>A finite number, or the given infinity if the value is that or is empty.</summary>
    private double NumberOr(double infinity)
    {
        bool isOpen = IsEmpty || (TryNumber(out double number) && number == infinity);
        return isOpen ? infinity : Number();
    }

    // Takes a typographic minus too, and YAML's spelling of infinity.
    private bool TryNumber(out double number)
    {
        string? text = value.Text?.Replace('−', '-').Replace(".inf", "Infinity", StringComparison.OrdinalIgnoreCase);
        return double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out number);
    }
}
