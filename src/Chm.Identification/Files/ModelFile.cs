using System.Text.Json;
using System.Text.Json.Nodes;
using Chm.Core.Tables;

namespace Chm.Identification.Files;

/// <summary>The envelope of every model file, and the parts that several kinds of model share.</summary>
internal static class ModelFile
{
    public const int Format = 1;

    public static void Save(string path, string kind, JsonObject body)
    {
        body.Insert(0, "format", Format);
        body.Insert(1, "kind", kind);
        AtomicFile.WriteText(path, Json.Format(body));
    }

    public static T Load<T>(string path, Func<string, JsonReader, T> read)
    {
        string text = TextFile.ReadAll(path, SizeLimits.ModelBytes);
        try
        {
            using var document = JsonDocument.Parse(text);
            var root = new JsonReader(document.RootElement, "");
            double format = root["format"].Number();
            return format == Format
                ? read(root["kind"].String(), root)
                : throw new InputException($"this model has format {Text.Number(format)}, and this version of Chm reads format {Format}. {(format > Format ? "Upgrade Chm." : "Fit it again.")}");
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException { Source: "System.Text.Json" or "System.Text.Json.Rethrowable" })
        {
            throw new InputException("this is not valid JSON. Name a file from the 'models' folder of a fit.", path, ((error as JsonException)?.LineNumber ?? -1) + 1);
        }
        catch (InputException error) when (error.File is null)
        {
            throw new InputException(error.Message, path);
        }
    }

    public static T Load<T>(string path, string kind, Func<JsonReader, T> read) =>
        Load(path, (found, root) => found == kind ? read(root) : throw new InputException($"this is a {Text.Quote(found)} model, and a '{kind}' one is needed here."));

    public static JsonArray Write(IEnumerable<Variable> variables) => Json.Array(variables, variable =>
    {
        var entry = new JsonObject { ["name"] = variable.Name, ["range"] = Json.Numbers([variable.Low, variable.High]), ["nominal"] = variable.Nominal, ["unit"] = variable.Unit };
        entry.Add(variable switch
        {
            State state => new("measured", state.Measured),
            Input input => new("manipulated", input.Manipulated),
            _ => new KeyValuePair<string, JsonNode?>("spacing", ((Parameter)variable).LogSpacing ? "log" : "linear"),
        });
        return entry;
    });

    public static State[] ReadStates(JsonReader list) =>
        Read(list, (e, name, low, high) => new State(name, low, high) { Nominal = e["nominal"].Number(), Unit = e["unit"].String(), Measured = e["measured"].Flag() });

    public static Input[] ReadInputs(JsonReader list) =>
        Read(list, (e, name, low, high) => new Input(name, low, high) { Nominal = e["nominal"].Number(), Unit = e["unit"].String(), Manipulated = e["manipulated"].Flag() });

    public static Parameter[] ReadParameters(JsonReader list) =>
        Read(list, (e, name, low, high) => new Parameter(name, low, high) { Nominal = e["nominal"].Number(), Unit = e["unit"].String(), LogSpacing = e["spacing"].String() == "log" });

    public static JsonObject Write(Mixture mixture) => new() { ["members"] = Json.Array(mixture.Members, Json.Numbers), ["weights"] = Json.Numbers(mixture.Weights) };

    public static Mixture ReadMixture(JsonReader entry, IReadOnlyList<Parameter> parameters)
    {
        double[] weights = entry["weights"].Numbers();
        return weights.All(weight => weight > 0) && Math.Abs(weights.Sum() - 1) < 1e-9
            ? new Mixture(parameters, entry["members"].Matrix(weights.Length, parameters.Count).ToRows(), weights)
            : throw entry["weights"].Damaged("positive numbers that sum to 1");
    }

    /// <summary>How the training tables were read, so that tables to predict on are read alike.</summary>
    public static JsonObject Write(TableOptions options) => new()
    {
        ["columns"] = Json.Map(options.Columns),
        ["missing"] = Json.Strings(options.Missing),
        ["decimal_mark"] = options.DecimalMark?.ToString(),
        ["date_order"] = Json.Word(options.DateOrder),
        ["clock_back"] = Json.Word(options.ClockBack),
        ["sheet"] = options.Sheet,
        ["encoding"] = options.Encoding,
    };

    public static TableOptions ReadTableOptions(JsonReader entry) => new()
    {
        Columns = entry["columns"].Map(value => value.String()),
        Missing = entry["missing"].List(value => value.String()),
        DecimalMark = entry.Optional("decimal_mark")?.String().FirstOrDefault(),
        DateOrder = entry["date_order"].Word<DateOrder>(),
        ClockBack = entry["clock_back"].Word<ClockBack>(),
        Sheet = entry.Optional("sheet")?.String(),
        Encoding = entry.Optional("encoding")?.String(),
    };

    private static T[] Read<T>(JsonReader list, Func<JsonReader, string, double, double, T> create) => list.List(entry =>
    {
        double?[] range = entry["range"].List(end => end.IsNull ? (double?)null : end.Number());
        return range.Length == 2
            ? create(entry, entry["name"].String(), range[0] ?? double.NegativeInfinity, range[1] ?? double.PositiveInfinity)
            : throw entry["range"].Damaged("two numbers");
    });
}
