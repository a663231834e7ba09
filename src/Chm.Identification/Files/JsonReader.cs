using System.Text.Json;
using Chm.Core.Numerics;

namespace Chm.Identification.Files;

/// <summary>
/// A place in a model file. Whatever is missing there or of the wrong shape is an input error that names the key.
/// </summary>
internal readonly struct JsonReader(JsonElement element, string key)
{
    /// <summary>Whether the value is null or absent.</summary>
    public bool IsNull => element.ValueKind is JsonValueKind.Null or JsonValueKind.Undefined;

    /// <summary>The value of a key. An absent one is refused only when it is read as a type.</summary>
    public JsonReader this[string name]
    {
        get
        {
            JsonElement value = default;
            if (element.ValueKind == JsonValueKind.Object)
            {
                element.TryGetProperty(name, out value);
            }

            return new JsonReader(value, KeyOf(name));
        }
    }

    public JsonReader? Optional(string name)
    {
        var value = this[name];
        return value.IsNull ? null : value;
    }

    public InputException Damaged(string expected) =>
        new($"{Text.Quote(key)} should be {expected}. The file is damaged or is no Chm model: fit it again.");

    public double Number()
    {
        if (element.ValueKind == JsonValueKind.Number
            && element.TryGetDouble(out double value)
            && double.IsFinite(value))
        {
            return value;
        }

        throw Damaged("a number");
    }

    public double Positive()
    {
        double value = Number();
        return value > 0 ? value : throw Damaged("a positive number");
    }

    public string String()
    {
        try
        {
            return element.GetString() ?? throw Damaged("text");
        }
        catch (InvalidOperationException)
        {
            // The value is of another kind, or its escapes make no valid Unicode.
            throw Damaged("text");
        }
    }

    public bool Flag() => element.ValueKind switch
    {
        JsonValueKind.True => true,
        JsonValueKind.False => false,
        _ => throw Damaged("true or false"),
    };

    /// <summary>The value of an enum, which is spelt as <see cref="Json.Word"/> writes it.</summary>
    public T Word<T>()
        where T : struct, Enum => OneOf(Enum.GetValues<T>().ToDictionary(Json.Word));

    public T OneOf<T>(IReadOnlyDictionary<string, T> choices)
    {
        if (!choices.TryGetValue(String(), out var meaning))
        {
            throw Damaged($"one of {Text.List(choices.Keys)}");
        }

        return meaning;
    }

    public T[] List<T>(Func<JsonReader, T> read)
    {
        if (element.ValueKind != JsonValueKind.Array)
        {
            throw Damaged("a list");
        }

        var items = new List<T>(element.GetArrayLength());
        foreach (var item in element.EnumerateArray())
        {
            items.Add(read(new JsonReader(item, key)));
        }

        return [.. items];
    }

    public OrderedDictionary<string, T> Map<T>(Func<JsonReader, T> read)
    {
        if (element.ValueKind != JsonValueKind.Object)
        {
            throw Damaged("a map");
        }

        var map = new OrderedDictionary<string, T>();
        foreach (var entry in element.EnumerateObject())
        {
            map[entry.Name] = read(new JsonReader(entry.Value, KeyOf(entry.Name)));
        }

        return map;
    }

    /// <summary>A list of numbers, of the given length if there is one.</summary>
    public double[] Numbers(int? length = null)
    {
        double[] values = List(item => item.Number());
        if (length is not null && values.Length != length)
        {
            throw Damaged($"a list of {length} numbers");
        }

        return values;
    }

    /// <summary>A list of rows, as many as given if a number is given.</summary>
    public Matrix Matrix(int? rows, int columns)
    {
        double[][] values = List(row => row.Numbers(columns));
        if (rows is not null && values.Length != rows)
        {
            throw Damaged($"a list of {rows} rows");
        }

        return Core.Numerics.Matrix.FromRows(values, columns);
    }

    private string KeyOf(string name) => key.Length == 0 ? name : $"{key}.{name}";
}
