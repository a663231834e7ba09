using System.Text.Json.Nodes;
using Chm.Core.Tables;

namespace Chm.Identification.Files;

// The entries that several kinds of model share: variables, the mixture and how tables are read.
internal static partial class ModelFile
{
    private const string LogSpacing = "log";
    private const string LinearSpacing = "linear";

    // Saved weights sum to 1 but for the solver's rounding.
    private const double WeightSumTolerance = 1e-9;

    public static JsonArray Write(IEnumerable<Variable> variables) => Json.Array(variables, WriteVariable);

    public static State[] ReadStates(JsonReader list) => list.List(ReadState);

    public static Input[] ReadInputs(JsonReader list) => list.List(ReadInput);

    public static Output[] ReadOutputs(JsonReader list) => list.List(ReadOutput);

    public static Parameter[] ReadParameters(JsonReader list) => list.List(ReadParameter);

    public static JsonObject Write(Mixture mixture) => new()
    {
        ["members"] = Json.Array(mixture.Members, Json.Numbers),
        ["weights"] = Json.Numbers(mixture.Weights),
    };

    public static Mixture ReadMixture(JsonReader entry, IReadOnlyList<Parameter> parameters)
    {
        double[] weights = entry["weights"].Numbers();
        bool sumToOne = Math.Abs(weights.Sum() - 1) < WeightSumTolerance;
        if (!sumToOne || weights.Any(weight => weight <= 0))
        {
            throw entry["weights"].Damaged("positive numbers that sum to 1");
        }

        var members = entry["members"].Matrix(weights.Length, parameters.Count);
        return new Mixture(parameters, members.ToRows(), weights);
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

    private static JsonObject WriteVariable(Variable variable)
    {
        var entry = new JsonObject
        {
            ["name"] = variable.Name,
            ["range"] = Json.Numbers([variable.Low, variable.High]),
            ["nominal"] = variable.Nominal,
            ["unit"] = variable.Unit,
        };
        switch (variable)
        {
            case State state:
                entry["measured"] = state.Measured;
                AddUnless(state.Initial == InitialValue.Estimate, "initial", state.Initial.ToString());
                break;
            case Input input:
                entry["manipulated"] = input.Manipulated;
                AddUnless(input.Between == Between.Hold, "between", Json.Word(input.Between));
                break;
            case Parameter parameter:
                entry["spacing"] = parameter.LogSpacing ? LogSpacing : LinearSpacing;
                AddUnless(!parameter.PerEpisode, "per_episode", true);
                break;
        }

        return entry;

        void AddUnless(bool isDefault, string key, JsonNode value)
        {
            if (!isDefault)
            {
                entry[key] = value;
            }
        }
    }

    private static State ReadState(JsonReader entry)
    {
        var (low, high) = ReadRange(entry["range"]);
        return new State(entry["name"].String(), low, high)
        {
            Nominal = entry["nominal"].Number(),
            Unit = entry["unit"].String(),
            Measured = entry["measured"].Flag(),
            Initial = entry.Optional("initial") is { } rule ? InitialValue.Parse(rule.String()) : InitialValue.Estimate,
        };
    }

    private static Input ReadInput(JsonReader entry)
    {
        var (low, high) = ReadRange(entry["range"]);
        return new Input(entry["name"].String(), low, high)
        {
            Nominal = entry["nominal"].Number(),
            Unit = entry["unit"].String(),
            Manipulated = entry["manipulated"].Flag(),
            Between = entry.Optional("between")?.Word<Between>() ?? Between.Hold,
        };
    }

    private static Parameter ReadParameter(JsonReader entry)
    {
        var (low, high) = ReadRange(entry["range"]);
        return new Parameter(entry["name"].String(), low, high)
        {
            Nominal = entry["nominal"].Number(),
            Unit = entry["unit"].String(),
            LogSpacing = entry["spacing"].String() == LogSpacing,
            PerEpisode = entry.Optional("per_episode")?.Flag() ?? false,
        };
    }

    private static Output ReadOutput(JsonReader entry)
    {
        var (low, high) = ReadRange(entry["range"]);
        return new Output(entry["name"].String(), low, high)
        {
            Nominal = entry["nominal"].Number(),
            Unit = entry["unit"].String(),
        };
    }

    /// <summary>[low, high]. JSON has no infinity, so an open end is null.</summary>
    private static (double Low, double High) ReadRange(JsonReader range)
    {
        double?[] ends = range.List<double?>(end => end.IsNull ? null : end.Number());
        if (ends is not [var low, var high])
        {
            throw range.Damaged("two numbers");
        }

        return (low ?? double.NegativeInfinity, high ?? double.PositiveInfinity);
    }
}
