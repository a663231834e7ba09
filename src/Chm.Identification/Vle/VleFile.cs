using System.Text.Json.Nodes;
using Chm.Identification.Files;

namespace Chm.Identification.Vle;

/// <summary>The JSON form of a <see cref="VleModel"/>.</summary>
internal static class VleFile
{
    public const string Kind = "vle";

    public static JsonObject Write(VleModel model) => new()
    {
        ["components"] = Json.Array([model.First, model.Second], component => new JsonObject
        {
            ["name"] = component.Name,
            ["antoine"] = new JsonObject
            {
                ["A"] = component.Antoine.A,
                ["B"] = component.Antoine.B,
                ["C"] = component.Antoine.C,
                ["log"] = component.Antoine.IsNatural ? "ln" : "log10",
                ["T"] = component.Antoine.Temperature.Symbol(),
                ["P"] = component.Antoine.Pressure.Symbol(),
                ["range"] = component.Antoine.Range is var (low, high) ? Json.Numbers([low, high]) : null,
            },
            ["liquid_volume"] = component.LiquidVolume,
            ["r"] = component.R,
            ["q"] = component.Q,
        }),
        ["families"] = Json.Array(model.Shares, share => new JsonObject
        {
            ["family"] = Json.Word(share.Family),
            ["weight"] = share.Weight,
            ["parameters"] = ModelFile.Write(share.Mixture.Parameters),
            ["mixture"] = ModelFile.Write(share.Mixture),
        }),
        ["residual"] = new JsonObject { ["gamma"] = model.Residual.Gamma, ["centres"] = Json.Numbers(model.Residual.Centres), ["coefficients"] = Json.Numbers(model.Residual.Coefficients) },
        ["data"] = ModelFile.Write(model.TableOptions),
        ["units"] = new JsonObject { ["T"] = model.Units.Temperature?.Symbol(), ["P"] = model.Units.Pressure?.Symbol(), ["percent"] = model.Units.Percent },
    };

    public static VleModel Read(JsonReader file)
    {
        var components = file["components"].List(entry => new Component(entry["name"].String(), ReadAntoine(entry["antoine"]))
        {
            LiquidVolume = entry.Optional("liquid_volume")?.Number(),
            R = entry.Optional("r")?.Number(),
            Q = entry.Optional("q")?.Number(),
        });
        var shares = file["families"].List(entry => new FamilyShare(entry["family"].Word<ActivityFamily>(), entry["weight"].Positive(), ModelFile.ReadMixture(entry["mixture"], ModelFile.ReadParameters(entry["parameters"]))));
        if (components.Length != 2 || Math.Abs(shares.Sum(share => share.Weight) - 1) > 1e-9 || shares.Any(share => share.Mixture.Parameters.Count != ActivityEquations.Parameters(share.Family).Length))
        {
            throw file["families"].Damaged("families of two components, with their own parameters and weights that sum to 1");
        }

        JsonReader residual = file["residual"], units = file["units"];
        double[] centres = residual["centres"].Numbers();
        return new VleModel(components[0], components[1], shares, new EndPinnedResidual(residual["gamma"].Positive(), centres, residual["coefficients"].Numbers(centres.Length)))
        {
            TableOptions = ModelFile.ReadTableOptions(file["data"]),
            Units = new VleUnits { Temperature = units.Optional("T")?.OneOf(Units.Temperatures), Pressure = units.Optional("P")?.OneOf(Units.Pressures), Percent = units["percent"].Flag() },
        };
    }

    private static Antoine ReadAntoine(JsonReader entry) => new(entry["A"].Number(), entry["B"].Number(), entry["C"].Number(), entry["P"].OneOf(Units.Pressures), entry["T"].OneOf(Units.Temperatures))
    {
        IsNatural = entry["log"].OneOf(new Dictionary<string, bool> { ["ln"] = true, ["log10"] = false }),
        Range = entry.Optional("range")?.Numbers(2) is [var low, var high] ? (low, high) : null,
    };
}
