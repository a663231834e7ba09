using System.Text.Json.Nodes;
using Chm.Identification.Files;

namespace Chm.Identification.Static;

/// <summary>The JSON form of a <see cref="StaticModel"/>.</summary>
internal static class StaticFile
{
    public const string Kind = "static";

    public static JsonObject Write(StaticModel model)
    {
        if (model.Relation.Source is not { } source)
        {
            throw new InvalidOperationException(
                "A model whose physics is a delegate cannot be saved. Give the equation as text.");
        }

        return new JsonObject
        {
            ["output"] = model.Output,
            ["inputs"] = Json.Strings(model.Inputs),
            ["ranges"] = Json.Array(model.Ranges, range => Json.Numbers([range.Low, range.High])),
            ["parameters"] = ModelFile.Write(model.Relation.Parameters),
            ["constants"] = Json.Map(source.Constants),
            ["let"] = Json.Map(source.Let),
            ["equation"] = source.Equation,
            ["mixture"] = ModelFile.Write(model.Mixture),
            ["lambda"] = model.Lambda,
            ["residual"] = WriteResidual(model.Residual, model.ResidualInputs),
            ["uncertainty"] = WriteUncertainty(model.Uncertainty!),
            ["data"] = ModelFile.Write(model.TableOptions),
        };
    }

    public static StaticModel Read(JsonReader file)
    {
        var relation = ReadRelation(file);
        string[] inputs = ReadInputs(file["inputs"], relation);
        var residual = ReadResidual(file["residual"], inputs);
        string output = file["output"].String();
        var ranges = ReadRanges(file["ranges"], inputs.Length);
        var mixture = ModelFile.ReadMixture(file["mixture"], relation.Parameters);
        return new StaticModel(relation, output, inputs, ranges, mixture, file["lambda"].Positive(), residual)
        {
            Uncertainty = ReadUncertainty(file["uncertainty"], relation.Parameters.Count, residual.Coefficients.Length),
            TableOptions = ModelFile.ReadTableOptions(file["data"]),
        };
    }

    private static JsonObject WriteResidual(KernelExpansion residual, IEnumerable<string> inputs) => new()
    {
        ["type"] = Json.Word(residual.Kernel.Type),
        ["gamma"] = residual.Kernel.Gamma,
        ["inputs"] = Json.Strings(inputs),
        ["scales"] = Json.Numbers(residual.Kernel.Scales),
        ["centres"] = Json.Rows(residual.Centres),
        ["coefficients"] = Json.Numbers(residual.Coefficients),
    };

    private static JsonObject WriteUncertainty(Uncertainty uncertainty) => new()
    {
        ["noise_variance"] = uncertainty.NoiseVariance,
        ["certainty"] = Json.Rows(uncertainty.Certainty),
        ["directions"] = Json.Array(uncertainty.Directions, WriteDirection),
        ["mimics"] = Json.Rows(uncertainty.Mimics),
        ["covariance"] = Json.Rows(uncertainty.Covariance),
    };

    private static JsonObject WriteDirection(Direction direction) => new()
    {
        ["from"] = Json.Numbers(direction.From),
        ["to"] = Json.Numbers(direction.To),
        ["scale"] = direction.Scale,
    };

    private static Relation ReadRelation(JsonReader file) => Relation.Parse(
        file["equation"].String(),
        ModelFile.ReadParameters(file["parameters"]),
        file["constants"].Map(value => value.Number()),
        file["let"].Map(value => value.String()));

    private static string[] ReadInputs(JsonReader list, Relation relation)
    {
        string[] inputs = list.List(name => name.String());
        if (!inputs.Take(relation.Inputs.Count).SequenceEqual(relation.Inputs))
        {
            throw list.Damaged("the equation's inputs, then the kernel's");
        }

        return inputs;
    }

    private static TrainingRange[] ReadRanges(JsonReader list, int inputCount) =>
        [.. list.Matrix(inputCount, 2).ToRows().Select(ends => new TrainingRange(Low: ends[0], High: ends[1]))];

    private static KernelExpansion ReadResidual(JsonReader entry, string[] modelInputs)
    {
        int[] inputs = entry["inputs"].List(name => modelInputs.Find(name.String(), "input"));
        double[] coefficients = entry["coefficients"].Numbers();
        var kernel = new Kernel(
            entry["type"].Word<KernelType>(), entry["gamma"].Positive(), entry["scales"].Numbers(inputs.Length));
        var centres = entry["centres"].Matrix(inputs.Length, coefficients.Length);
        return new KernelExpansion(kernel, inputs, centres, coefficients);
    }

    private static Uncertainty ReadUncertainty(JsonReader entry, int parameterCount, int centreCount)
    {
        var directions = entry["directions"].List(direction => ReadDirection(direction, parameterCount));
        return new Uncertainty(
            Math.Abs(entry["noise_variance"].Number()),
            entry["certainty"].Matrix(null, centreCount),
            directions,
            entry["mimics"].Matrix(directions.Length, centreCount),
            entry["covariance"].Matrix(directions.Length, directions.Length));
    }

    private static Direction ReadDirection(JsonReader entry, int parameterCount) =>
        new(entry["from"].Numbers(parameterCount), entry["to"].Numbers(parameterCount), entry["scale"].Number());
}
