using System.Text.Json.Nodes;
using Chm.Identification.Files;

namespace Chm.Identification.Vle;

/// <summary>The JSON form of a <see cref="VleModel"/>.</summary>
internal static class VleFile
{
    public const string Kind = "vle";

    private const double WeightSumTolerance = 1e-9;

    private static readonly Dictionary<string, bool> IsNaturalLog = new() { ["ln"] = true, ["log10"] = false };

    public static JsonObject Write(VleModel model) => new()
    {
        ["components"] = Json.Array([model.First, model.Second], WriteComponent),
        ["families"] = Json.Array(model.Shares, WriteShare),
        ["residual"] = WriteResidual(model.Residual),
        ["data"] = ModelFile.Write(model.TableOptions),
        ["units"] = WriteUnits(model.Units),
    };

    public static VleModel Read(JsonReader file)
    {
        var components = file["components"].List(ReadComponent);
        var shares = file["families"].List(ReadShare);
        if (components is not [var first, var second] || !IsWholeMixture(shares))
        {
            throw file["families"].Damaged(
                "families of two components, with their own parameters and weights that sum to 1");
        }

        return new VleModel(first, second, shares, ReadResidual(file["residual"]))
        {
            TableOptions = ModelFile.ReadTableOptions(file["data"]),
            Units = ReadUnits(file["units"]),
        };
    }

    private static JsonObject WriteComponent(Component component) => new()
    {
        ["name"] = component.Name,
        ["antoine"] = WriteAntoine(component.Antoine),
        ["liquid_volume"] = component.LiquidVolume,
        ["r"] = component.R,
        ["q"] = component.Q,
    };

    private static Component ReadComponent(JsonReader entry) =>
        new(entry["name"].String(), ReadAntoine(entry["antoine"]))
        {
            LiquidVolume = entry.Optional("liquid_volume")?.Number(),
            R = entry.Optional("r")?.Number(),
            Q = entry.Optional("q")?.Number(),
        };

    private static JsonObject WriteAntoine(Antoine antoine) => new()
    {
        ["A"] = antoine.A,
        ["B"] = antoine.B,
        ["C"] = antoine.C,
        ["log"] = antoine.IsNatural ? "ln" : "log10",
        ["T"] = antoine.Temperature.Symbol(),
        ["P"] = antoine.Pressure.Symbol(),
        ["range"] = antoine.Range is { } range ? Json.Numbers([range.Low, range.High]) : null,
    };

    private static Antoine ReadAntoine(JsonReader entry) => new(
        entry["A"].Number(),
        entry["B"].Number(),
        entry["C"].Number(),
        entry["P"].OneOf(VleUnits.PressureSymbols),
        entry["T"].OneOf(VleUnits.TemperatureSymbols))
    {
        IsNatural = entry["log"].OneOf(IsNaturalLog),
        Range = entry.Optional("range")?.Numbers(2) is [var low, var high] ? (low, high) : null,
    };

    private static JsonObject WriteShare(FamilyShare share) => new()
    {
        ["family"] = Json.Word(share.Family),
        ["weight"] = share.Weight,
        ["parameters"] = ModelFile.Write(share.Mixture.Parameters),
        ["mixture"] = ModelFile.Write(share.Mixture),
    };

    private static FamilyShare ReadShare(JsonReader entry) => new(
        entry["family"].Word<ActivityFamily>(),
        entry["weight"].Positive(),
        ModelFile.ReadMixture(entry["mixture"], ModelFile.ReadParameters(entry["parameters"])));

    private static bool IsWholeMixture(FamilyShare[] shares) =>
        Math.Abs(shares.Sum(share => share.Weight) - 1) <= WeightSumTolerance
        && shares.All(share => share.Mixture.Parameters.Count == ActivityEquations.Parameters(share.Family).Length);

    private static JsonObject WriteResidual(EndPinnedResidual residual) => new()
    {
        ["gamma"] = residual.Gamma,
        ["centres"] = Json.Numbers(residual.Centres),
        ["coefficients"] = Json.Numbers(residual.Coefficients),
    };

    private static EndPinnedResidual ReadResidual(JsonReader entry)
    {
        double[] centres = entry["centres"].Numbers();
        return new EndPinnedResidual(entry["gamma"].Positive(), centres, entry["coefficients"].Numbers(centres.Length));
    }

    private static JsonObject WriteUnits(VleUnits units) => new()
    {
        ["T"] = units.Temperature?.Symbol(),
        ["P"] = units.Pressure?.Symbol(),
        ["percent"] = units.Percent,
    };

    private static VleUnits ReadUnits(JsonReader entry) => new()
    {
        Temperature = entry.Optional("T")?.OneOf(VleUnits.TemperatureSymbols),
        Pressure = entry.Optional("P")?.OneOf(VleUnits.PressureSymbols),
        Percent = entry["percent"].Flag(),
    };
}
