using System.Text.Json.Nodes;
using Chm.Core.Equations;
using Chm.Core.Tables;
using Chm.Identification.Files;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Residuals;

namespace Chm.Identification.Koopman;

/// <summary>The JSON form of a <see cref="HybridModel"/>. docs/model-files.md describes it.</summary>
internal static class KoopmanFile
{
    public const string Kind = "dynamic";

    public static int FormatOf(HybridModel model) =>
        model.Lifted is not null && model.Outputs.Count == 0 ? ModelFile.FirstFormat : ModelFile.LatestFormat;

    public static JsonObject Write(HybridModel model)
    {
        if (model.Family is not SymbolicDynamics family)
        {
            throw new InvalidOperationException(
                "A model whose physics is a delegate cannot be saved. Give the equations as text.");
        }

        var file = new JsonObject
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
        };
        if (family.Outputs.Count > 0)
        {
            file["outputs"] = ModelFile.Write(family.Outputs);
            file["output_equations"] = Json.Map(family.OutputEquations);
        }

        if (model.Lifted is { } lifted)
        {
            file["residual"] = WriteResidual(lifted);
        }
        else
        {
            file["learned"] = TrajectoryFile.Write(model.Learned, family);
            file["errors"] = TrajectoryFile.Write(model.Errors!);
        }

        file["bilinear"] = model.HasBilinear ? WriteBilinear(model.Bilinear) : null;
        file["data"] = ModelFile.Write(model.TableOptions);
        return file;
    }

    public static HybridModel Read(JsonReader file)
    {
        var family = ReadFamily(file);
        var terms = file["basis"].List(term => term.String());
        var basis = Basis.Parse(family.States, terms, file["scaling"].Word<Scaling>());
        bool isConvex = file["learned"].IsNull;
        var lifted = isConvex ? ReadResidual(file["residual"], basis, family.Inputs) : null;
        var learned = isConvex ? LearnedResidual.None : TrajectoryFile.ReadResidual(file["learned"], family);
        bool isClosed = isConvex || !file["bilinear"].IsNull;
        var bilinear = isClosed ? ReadBilinear(file["bilinear"], Regressors.Full(basis, family.Inputs)) : null;
        var mixture = ModelFile.ReadMixture(file["mixture"], family.Parameters);
        if (isConvex ? family.Delays.Count > 0 : mixture.Weights.Count > 1)
        {
            throw file["mixture"].Damaged("a single member of a trajectory fit");
        }

        // JSON has no number for the infinite λ of the physics alone.
        double lambda = file.Optional("lambda")?.Number() ?? double.PositiveInfinity;
        return new HybridModel(family, mixture, basis, lambda, close: _ => bilinear)
        {
            Lifted = lifted,
            Learned = learned,
            Errors = isConvex ? null : TrajectoryFile.ReadErrors(file["errors"], family, learned),
            TimeUnit = file["time_unit"].OneOf(Enum.GetValues<TimeUnit>().ToDictionary(Log.Symbol)),
            TableOptions = ModelFile.ReadTableOptions(file["data"]),
        };
    }

    private static JsonObject WriteResidual(LiftedResidual residual) => new()
    {
        ["affine"] = residual.Regressors.Affine,
        ["fields"] = Json.Word(residual.Regressors.WithInputs ? ResidualFields.All : ResidualFields.Drift),
        ["columns"] = Json.Strings(residual.Regressors.Names),
        ["matrix"] = Json.Rows(residual.Matrix),
    };

    private static JsonObject WriteBilinear(BilinearModel bilinear) => new()
    {
        ["closure_error"] = bilinear.ClosureError,
        ["lifted_closure_error"] = bilinear.LiftedClosureError,
        ["columns"] = Json.Strings(bilinear.Regressors.Names),
        ["matrix"] = Json.Rows(bilinear.Generator),
    };

    private static Dynamics ReadFamily(JsonReader file)
    {
        var family = Dynamics.Parse(
            ModelFile.ReadStates(file["states"]),
            ModelFile.ReadInputs(file["inputs"]),
            file["equations"].Map(value => value.String()),
            ModelFile.ReadParameters(file["parameters"]),
            file["constants"].Map(value => value.Number()),
            file["let"].Map(value => value.String()));
        return file.Optional("outputs") is { } outputs
            ? family.WithOutputs(file["output_equations"].Map(value => value.String()), ModelFile.ReadOutputs(outputs))
            : family;
    }

    private static LiftedResidual ReadResidual(JsonReader residual, Basis basis, IReadOnlyList<Input> inputs)
    {
        bool affine = residual["affine"].Flag();
        bool withInputs = residual["fields"].Word<ResidualFields>() == ResidualFields.All;
        var regressors = new Regressors(basis, inputs, affine, withInputs);
        return new LiftedResidual(regressors, residual["matrix"].Matrix(basis.Count, regressors.Count));
    }

    private static BilinearModel ReadBilinear(JsonReader bilinear, Regressors full) => new(
        full,
        bilinear["matrix"].Matrix(full.Basis.Count, full.Count),
        bilinear["closure_error"].Number(),
        bilinear["lifted_closure_error"].Number());
}
