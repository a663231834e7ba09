using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using Chm.Core.Numerics;

namespace Chm.Core;

/// <summary>Builds JSON. Numbers round-trip, and one that is not finite becomes null.</summary>
internal static class Json
{
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    public static JsonArray Numbers(IEnumerable<double> values) => Array(values, value => Number(value));

    public static JsonArray Strings(IEnumerable<string> values) => Array(values, value => value);

    public static JsonArray Rows(Matrix matrix) => Array(matrix.ToRows(), Numbers);

    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) => new([.. items.Select(convert)]);

    public static JsonObject Map(IEnumerable<KeyValuePair<string, double>> values) => Map(values, value => Number(value));

    public static JsonObject Map(IEnumerable<KeyValuePair<string, string>> values) => Map(values, value => value);

    public static JsonObject Map<T>(IEnumerable<KeyValuePair<string, T>> values, Func<T, JsonNode?> convert) => new(values.Select(entry => KeyValuePair.Create(entry.Key, convert(entry.Value))));

    /// <summary>The spelling of an enum's value in scenarios and JSON, such as <c>lifted-norm</c>.</summary>
    public static string Word<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    public static string Format(JsonNode node)
    {
        using var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream, new JsonWriterOptions { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            Write(writer, node);
        }

        return Encoding.UTF8.GetString(stream.ToArray()) + "\n";
    }

    // A list of numbers stays on one line, so that a matrix reads as one.
    private static void Write(Utf8JsonWriter writer, JsonNode? node, int depth = 1)
    {
        switch (node)
        {
            case JsonObject map:
                writer.WriteStartObject();
                foreach (var (key, value) in map)
                {
                    writer.WritePropertyName(key);
                    Write(writer, value, depth + 1);
                }

                writer.WriteEndObject();
                break;
            case JsonArray list when Inline(list) is { } line:
                writer.WriteRawValue(line, skipInputValidation: true);
                break;
            case JsonArray list when list.Select(Inline).ToList() is var rows && !rows.Contains(null):
                string indent = "\n" + new string(' ', 2 * depth);
                writer.WriteRawValue($"[{indent}{string.Join("," + indent, rows)}{indent[..^2]}]", skipInputValidation: true);
                break;
            case JsonArray list:
                writer.WriteStartArray();
                foreach (var item in list)
                {
                    Write(writer, item, depth + 1);
                }

                writer.WriteEndArray();
                break;
            case JsonValue value when value.TryGetValue(out string? text):
                writer.WriteStringValue(text);
                break;
            default:
                writer.WriteRawValue(Scalar(node)!, skipInputValidation: true);
                break;
        }
    }

    private static string? Inline(JsonNode? node) =>
        node is JsonArray list && list.Select(Scalar).ToList() is var items && !items.Contains(null) ? $"[{string.Join(", ", items)}]" : null;

    private static string? Scalar(JsonNode? node) => node switch
    {
        null => "null",
        JsonValue value when value.TryGetValue(out double number) => double.IsFinite(number) ? Text.Exact(number) : "null",
        JsonValue value when value.TryGetValue(out int number) => Text.Exact(number),
        JsonValue value when value.TryGetValue(out long number) => Text.Exact(number),
        JsonValue value when value.TryGetValue(out bool flag) => flag ? "true" : "false",
        _ => null,
    };
}
