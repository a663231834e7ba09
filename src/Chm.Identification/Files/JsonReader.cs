using System.Text.Json;
using Chm.Core.Numerics;

namespace Chm.Identification.Files;

/// <summary>A place in a model file. Whatever is missing there or of the wrong shape is an input error that names the key.</summary>
internal readonly struct JsonReader(JsonElement element, string key)
{
    public bool IsNull => element.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined;

    public JsonReader this[string name] =>
        new(element.ValueKind == JsonValueKind.Object && element.TryGetProperty(name, out var value) ? value : default, key.Length == 0 ? name : $"{key}.{name}");

    public JsonReader? Optional(string name) => this[name] is { IsNull: false } value ? value : null;

    public InputException Damaged(string expected) => new($"{Text.Quote(key)} should be {expected}. The file is damaged or is no Chm model: fit it again.");

    public double Number() => element.ValueKind == JsonValueKind.Number && element.TryGetDouble(out double value) && double.IsFinite(value) ? value : throw Damaged("a number");

    public double Positive() => Number() is > 0 and double value ? value : throw Damaged("a positive number");

    public string String()
    {
        try
        {
            return element.GetString() ?? throw Damaged("text");
        }
        catch (InvalidOperationException)
        {
            throw Damaged("text");
        }
    }

    public bool Flag() => element.ValueKind is JsonValueKind.True or JsonValueKind.False ? element.GetBoolean() : throw Damaged("true or false");

    public T Word<T>()
        where T : struct, Enum => OneOf(Enum.GetValues<T>().ToDictionary(Json.Word));

    public T OneOf<T>(IReadOnlyDictionary<string, T> choices) => choices.TryGetValue(String(), out var value) ? value : throw Damaged($"one of {Text.List(choices.Keys)}");

    public T[] List<T>(Func<JsonReader, T> read)
    {
        string name = key;
        return element.ValueKind == JsonValueKind.Array ? [.. element.EnumerateArray().Select(item => read(new JsonReader(item, name)))] : throw Damaged("a list");
    }

    public OrderedDictionary<string, T> Map<T>(Func<JsonReader, T> read)
    {
        var map = new OrderedDictionary<string, T>();
        foreach (var entry in element.ValueKind == JsonValueKind.Object ? element.EnumerateObject() : throw Damaged("a map"))
        {
            map[entry.Name] = read(new JsonReader(entry.Value, $"{key}.{entry.Name}"));
        }

        return map;
    }

    public double[] Numbers(int? length = null) => List(item => item.Number()) is var values && values.Length == (length ?? values.Length) ? values : throw Damaged($"a list of {length} numbers");

    public Matrix Matrix(int? rows, int columns) =>
        List(row => row.Numbers(columns)) is var values && values.Length == (rows ?? values.Length) ? Core.Numerics.Matrix.FromRows(values, columns) : throw Damaged($"a list of {rows} rows");
}
