using System.Text.Json;
using System.Text.Json.Nodes;
using Chm.Core.Numerics;

namespace Chm.Core;

/// <summary>Builds JSON. Numbers round-trip, and one that is not finite becomes null.</summary>
internal static class Json
{
    public static JsonNode? Number(double? value) =>
        value is { } number && double.IsFinite(number) ? JsonValue.Create(number) : null;

    public static JsonArray Numbers(IEnumerable<double> values) => Array(values, value => Number(value));

    public static JsonArray Strings(IEnumerable<string> values) => Array(values, value => value);

    public static JsonArray Rows(Matrix matrix) => Array(matrix.ToRows(), Numbers);

    public static JsonArray Array<T>(IEnumerable<T> items, Func<T, JsonNode?> convert) =>
        new([.. items.Select(convert)]);

    public static JsonObject Map(IEnumerable<KeyValuePair<string, double>> values) =>
        Map(values, value => Number(value));

    public static JsonObject Map(IEnumerable<KeyValuePair<string, string>> values) => Map(values, value => value);

    public static JsonObject Map<T>(IEnumerable<KeyValuePair<string, T>> values, Func<T, JsonNode?> convert) =>
        new(values.Select(entry => KeyValuePair.Create(entry.Key, convert(entry.Value))));

    /// <summary>The spelling of an enum's value in scenarios and JSON, such as <c>lifted-norm</c>.</summary>
    public static string Word<T>(T value)
        where T : struct, Enum => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());

    /// <summary>The text of a JSON file, laid out for people to read.</summary>
    public static string Format(JsonNode node) => JsonLayout.Format(node);
}
