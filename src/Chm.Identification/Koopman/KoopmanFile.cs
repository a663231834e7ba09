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
        var family = model.Family as SymbolicDynamics ?? throw new InvalidOperationException("A model whose physics is a delegate cannot be saved. Give the equations as text.");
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
            ["residual"] = new JsonObject
            {
                ["affine"] = model.Regressors.Affine,
                ["fields"] = Json.Word(model.Regressors.WithInputs ? ResidualFields.All : ResidualFields.Drift),
                ["columns"] = Json.Strings(model.Regressors.Names),
                ["matrix"] = Json.Rows(model.Residual),
            },
            ["bilinear"] = new JsonObject
            {
                ["closure_error"] = model.Bilinear.ClosureError,
                ["lifted_closure_error"] = model.Bilinear.LiftedClosureError,
                ["columns"] = Json.Strings(model.Bilinear.Regressors.Names),
                ["matrix"] = Json.Rows(model.Bilinear.Generator),
            },
            ["data"] = ModelFile.Write(model.TableOptions),
        };
    }

    public static HybridModel Read(JsonReader file)
    {
        var family = Dynamics.Parse(
            ModelFile.ReadStates(file["states"]),
            ModelFile.ReadInputs(file["inputs"]),
            file["equations"].Map(value => value.String()),
            ModelFile.ReadParameters(file["parameters"]),
            file["constants"].Map(value => value.Number()),
            file["let"].Map(value => value.String()));
        var basis = Basis.Parse(family.States, file["basis"].List(term => term.String()), file["scaling"].Word<Scaling>());
        var regressors = new Regressors(basis, family.Inputs, file["residual"]["affine"].Flag(), file["residual"]["fields"].Word<ResidualFields>() == ResidualFields.All);
        var full = new Regressors(basis, family.Inputs, affine: true, withInputs: true);
        var closed = file["bilinear"];
        var bilinear = new BilinearModel(full, closed["matrix"].Matrix(basis.Count, full.Count), closed["closure_error"].Number(), closed["lifted_closure_error"].Number());
        var mixture = ModelFile.ReadMixture(file["mixture"], family.Parameters);
        return new HybridModel(family, mixture, regressors, file["residual"]["matrix"].Matrix(basis.Count, regressors.Count), file.Optional("lambda")?.Number() ?? double.PositiveInfinity, _ => bilinear)
        {
            TimeUnit = file["time_unit"].OneOf(Enum.GetValues<TimeUnit>().ToDictionary(Log.Symbol)),
            TableOptions = ModelFile.ReadTableOptions(file["data"]),
        };
    }
}
