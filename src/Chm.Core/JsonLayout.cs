using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Chm.Core;

/// <summary>Writes indented JSON in which a list of numbers stays on one line, so that a matrix reads as one.</summary>
internal static class JsonLayout
{
    private const int IndentSize = 2;

    public static string Format(JsonNode node)
    {
        var options = new JsonWriterOptions
        {
            Indented = true,
            IndentSize = IndentSize,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream, options))
        {
            Write(writer, node);
        }

        return Encoding.UTF8.GetString(stream.ToArray()) + "\n";
    }

    private static void Write(Utf8JsonWriter writer, JsonNode? node)
    {
        switch (node)
        {
            case JsonObject map:
                WriteMap(writer, map);
                break;
            case JsonArray list:
                WriteList(writer, list);
                break;
            case JsonValue value when value.TryGetValue(out string? text):
                writer.WriteStringValue(text);
                break;
            default:
                writer.WriteRawValue(AsScalar(node)!, skipInputValidation: true);
                break;
        }
    }

    private static void WriteMap(Utf8JsonWriter writer, JsonObject map)
    {
        writer.WriteStartObject();
        foreach (var (key, value) in map)
        {
            writer.WritePropertyName(key);
            Write(writer, value);
        }

        writer.WriteEndObject();
    }

    private static void WriteList(Utf8JsonWriter writer, JsonArray list)
    {
        string? compact = AsRow(list) ?? AsMatrix(list, writer.CurrentDepth);
        if (compact is not null)
        {
            writer.WriteRawValue(compact, skipInputValidation: true);
            return;
        }

        writer.WriteStartArray();
        foreach (var item in list)
        {
            Write(writer, item);
        }

        writer.WriteEndArray();
    }

    /// <summary>A list of rows, one to a line. Null if some item is no row.</summary>
    private static string? AsMatrix(JsonArray list, int depth)
    {
        var rows = list.Select(AsRow).ToList();
        if (rows.Contains(null))
        {
            return null;
        }

        string beforeRow = NewLine(depth + 1);
        return $"[{beforeRow}{string.Join("," + beforeRow, rows)}{NewLine(depth)}]";
    }

    /// <summary>A list of scalars, on one line. Null for anything else.</summary>
    private static string? AsRow(JsonNode? node)
    {
        if (node is not JsonArray list)
        {
            return null;
        }

        var items = list.Select(AsScalar).ToList();
        return items.Contains(null) ? null : $"[{string.Join(", ", items)}]";
    }

    /// <summary>The text of a number, a flag or JSON's null. Null for anything else.</summary>
    private static string? AsScalar(JsonNode? node) => node switch
    {
        null => "null",
        JsonValue value when value.TryGetValue(out double real) => double.IsFinite(real) ? Text.Exact(real) : "null",
        JsonValue value when value.TryGetValue(out int whole) => Text.Exact(whole),
        JsonValue value when value.TryGetValue(out long whole) => Text.Exact(whole),
        JsonValue value when value.TryGetValue(out bool flag) => flag ? "true" : "false",
        _ => null,
    };

    private static string NewLine(int depth) => "\n" + new string(' ', IndentSize * depth);
}
