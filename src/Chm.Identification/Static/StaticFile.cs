using System.Text.Json.Nodes;
using Chm.Identification.Files;

namespace Chm.Identification.Static;

/// <summary>The JSON form of a <see cref="StaticModel"/>.</summary>
internal static class StaticFile
{
    public const string Kind = "static";

    public static JsonObject Write(StaticModel model)
    {
        var (equation, constants, let) = model.Relation.Source ?? throw new InvalidOperationException("A model whose physics is a delegate cannot be saved. Give the equation as text.");
        var (residual, uncertainty) = (model.Residual, model.Uncertainty!);
        return new JsonObject
        {
            ["output"] = model.Output,
            ["inputs"] = Json.Strings(model.Inputs),
            ["ranges"] = Json.Rows(model.Ranges),
            ["parameters"] = ModelFile.Write(model.Relation.Parameters),
            ["constants"] = Json.Map(constants),
            ["let"] = Json.Map(let),
            ["equation"] = equation,
            ["mixture"] = ModelFile.Write(model.Mixture),
            ["lambda"] = model.Lambda,
            ["residual"] = new JsonObject
            {
                ["type"] = Json.Word(residual.Kernel.Type),
                ["gamma"] = residual.Kernel.Gamma,
                ["inputs"] = Json.Strings(residual.Inputs.Select(i => model.Inputs[i])),
                ["scales"] = Json.Numbers(residual.Kernel.Scales),
                ["centres"] = Json.Rows(residual.Centres),
                ["coefficients"] = Json.Numbers(residual.Coefficients),
            },
            ["uncertainty"] = new JsonObject
            {
                ["noise_variance"] = uncertainty.NoiseVariance,
                ["certainty"] = Json.Rows(uncertainty.Certainty),
                ["directions"] = Json.Array(uncertainty.Directions, d => new JsonObject { ["from"] = Json.Numbers(d.From), ["to"] = Json.Numbers(d.To), ["scale"] = d.Scale }),
                ["mimics"] = Json.Rows(uncertainty.Mimics),
                ["covariance"] = Json.Rows(uncertainty.Covariance),
            },
            ["data"] = ModelFile.Write(model.TableOptions),
        };
    }

    public static StaticModel Read(JsonReader file)
    {
        var relation = Relation.Parse(file["equation"].String(), ModelFile.ReadParameters(file["parameters"]), file["constants"].Map(v => v.Number()), file["let"].Map(v => v.String()));
        string[] inputs = file["inputs"].List(name => name.String());
        if (!inputs.Take(relation.Inputs.Count).SequenceEqual(relation.Inputs))
        {
            throw file["inputs"].Damaged("the equation's inputs, then the kernel's");
        }

        JsonReader residual = file["residual"], uncertainty = file["uncertainty"];
        int[] used = residual["inputs"].List(name => inputs.Find(name.String(), "input"));
        double[] coefficients = residual["coefficients"].Numbers();
        var kernel = new Kernel(residual["type"].Word<KernelType>(), residual["gamma"].Positive(), residual["scales"].Numbers(used.Length));
        var expansion = new KernelExpansion(kernel, used, residual["centres"].Matrix(used.Length, coefficients.Length), coefficients);
        var directions = uncertainty["directions"].List(d => new Direction(d["from"].Numbers(relation.Parameters.Count), d["to"].Numbers(relation.Parameters.Count), d["scale"].Number()));
        return new StaticModel(relation, file["output"].String(), inputs, file["ranges"].Matrix(inputs.Length, 2), ModelFile.ReadMixture(file["mixture"], relation.Parameters), file["lambda"].Positive(), expansion)
        {
            Uncertainty = new Uncertainty(
                Math.Abs(uncertainty["noise_variance"].Number()),
                uncertainty["certainty"].Matrix(null, coefficients.Length),
                directions,
                uncertainty["mimics"].Matrix(directions.Length, coefficients.Length),
                uncertainty["covariance"].Matrix(directions.Length, directions.Length)),
            TableOptions = ModelFile.ReadTableOptions(file["data"]),
        };
    }
}
