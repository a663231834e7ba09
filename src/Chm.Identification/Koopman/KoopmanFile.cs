using System.Text.Json.Nodes;
using Chm.Core.Equations;
using Chm.Core.Tables;
using Chm.Identification.Files;

namespace Chm.Identification.Koopman;

/// <summary>The JSON form of a <see cref="HybridModel"/>.</summary>
internal static class KoopmanFile
{
    public const string Kind = "dynamic";

    public static JsonObject Write(HybridModel model)
    {
        if (model.Family is not SymbolicDynamics family)
        {
            throw new InvalidOperationException(
                "A model whose physics is a delegate cannot be saved. Give the equations as text.");
        }

        return new JsonObject
        {
            ["time_unit"] = Log.Symbol(model.TimeUnit),
            ["states"] = ModelFile.Write(model.States),
            ["inputs"] = ModelFile.Write(model.Inputs),
            ["parameters"] = ModelFile.Write(family.Parameters),
            ["constants"] = Json.Map(family.Constants),
            ["let"] = Json.Map(family.Let),
            ["equations"] = Json.Map(family.Equations),
            ["mixture"] = ModelFile.Write(model.Mixture),
            ["basis"] = Json.Strings(model.Basis.Terms),
            ["scaling"] = Json.Word(model.Basis.Scaling),
            ["lambda"] = Json.Number(model.Lambda),
            ["residual"] = WriteResidual(model),
            ["bilinear"] = WriteBilinear(model.Bilinear),
            ["data"] = ModelFile.Write(model.TableOptions),
        };
    }

    public static HybridModel Read(JsonReader file)
    {
        var family = ReadFamily(file);
        var terms = file["basis"].List(term => term.String());
        var basis = Basis.Parse(family.States, terms, file["scaling"].Word<Scaling>());
        var regressors = ReadRegressors(file["residual"], basis, family.Inputs);
        var bilinear = ReadBilinear(file["bilinear"], Regressors.Full(basis, family.Inputs));
        var mixture = ModelFile.ReadMixture(file["mixture"], family.Parameters);
        var residual = file["residual"]["matrix"].Matrix(basis.Count, regressors.Count);

        // JSON has no number for the infinite λ of the physics alone.
        double lambda = file.Optional("lambda")?.Number() ?? double.PositiveInfinity;
        return new HybridModel(family, mixture, regressors, residual, lambda, close: _ => bilinear)
        {
            TimeUnit = file["time_unit"].OneOf(Enum.GetValues<TimeUnit>().ToDictionary(Log.Symbol)),
            TableOptions = ModelFile.ReadTableOptions(file["data"]),
        };
    }

    private static JsonObject WriteResidual(HybridModel model) => new()
    {
        ["affine"] = model.Regressors.Affine,
        ["fields"] = Json.Word(model.Regressors.WithInputs ? ResidualFields.All : ResidualFields.Drift),
        ["columns"] = Json.Strings(model.Regressors.Names),
        ["matrix"] = Json.Rows(model.Residual),
    };

    private static JsonObject WriteBilinear(BilinearModel bilinear) => new()
    {
        ["closure_error"] = bilinear.ClosureError,
        ["lifted_closure_error"] = bilinear.LiftedClosureError,
        ["columns"] = Json.Strings(bilinear.Regressors.Names),
        ["matrix"] = Json.Rows(bilinear.Generator),
    };

    private static Dynamics ReadFamily(JsonReader file) => Dynamics.Parse(
        ModelFile.ReadStates(file["states"]),
        ModelFile.ReadInputs(file["inputs"]),
        file["equations"].Map(value => value.String()),
        ModelFile.ReadParameters(file["parameters"]),
        file["constants"].Map(value => value.Number()),
        file["let"].Map(value => value.String()));

    private static Regressors ReadRegressors(JsonReader residual, Basis basis, IReadOnlyList<Input> inputs)
    {
        bool affine = residual["affine"].Flag();
        bool withInputs = residual["fields"].Word<ResidualFields>() == ResidualFields.All;
        return new Regressors(basis, inputs, affine, withInputs);
    }

    private static BilinearModel ReadBilinear(JsonReader bilinear, Regressors full) => new(
        full,
        bilinear["matrix"].Matrix(full.Basis.Count, full.Count),
        bilinear["closure_error"].Number(),
        bilinear["lifted_closure_error"].Number());
}
