using System.Text.Json.Nodes;
using Chm.Identification.Vle;

namespace Chm.Reports.Summaries;

/// <summary>A VLE model's entry in summary.json. docs/results.md describes the keys.</summary>
internal static class VleSummary
{
    public static JsonObject Of(VleFit fit, VleModel? truth)
    {
        var entry = ModelSummary.Of(fit.Chosen, fit.Path);
        entry["gamma"] = fit.Model.Residual.Gamma;
        entry["pressure_weight"] = fit.Solution.PressureWeight;
        entry["folds"] = fit.Folds;
        entry["families"] = Json.Map(fit.Model.Shares.Select(FamilyWeight));
        entry["fit"] = Errors(VleErrors.Of(fit.Rows, fit.Model));
        entry["cross_validation"] = Errors(fit.CrossValidation);
        entry["classical"] = new JsonObject
        {
            ["parameters"] = Json.Map(fit.Classical.Parameters),
            ["fit"] = Errors(VleErrors.Of(fit.Rows, fit.Classical)),
            ["cross_validation"] = Errors(fit.ClassicalCrossValidation),
        };
        entry["estimates"] = EstimatesSummary.Of(fit.Estimates);
        entry["azeotropes"] = Azeotropes(fit.Model, fit.Series);
        entry["consistency"] = Json.Array(fit.Consistency, DirectTest);
        if (truth is not null)
        {
            entry["true_azeotropes"] = Azeotropes(truth, fit.Series);
        }

        return entry;
    }

    private static KeyValuePair<string, double> FamilyWeight(FamilyShare share) =>
        new(Json.Word(share.Family), share.Weight);

    private static JsonObject Errors(VleErrors errors) => new()
    {
        ["y_rmse"] = errors.Y,
        ["pressure_rmse"] = errors.Pressure,
    };

    private static JsonArray Azeotropes(VleModel model, IEnumerable<Series> allSeries) => Json.Array(
        allSeries.SelectMany(series => model.Azeotropes(series.Condition)),
        point => new JsonObject { ["x"] = point.X, ["T"] = point.T, ["P"] = point.P });

    private static JsonObject DirectTest(Consistency test) => new()
    {
        [test.Condition.IsIsothermal ? "T" : "P"] = test.Condition.Value,
        ["rms"] = test.Rms,
        ["index"] = test.Index,
    };
}
