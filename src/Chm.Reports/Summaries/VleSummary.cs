using System.Text.Json.Nodes;
using Chm.Identification.Vle;

namespace Chm.Reports.Summaries;

/// <summary>A VLE model's entry in summary.json. docs/results.md describes the keys.</summary>
internal static class VleSummary
{
    public static JsonObject Of(VleFit fit, VleModel? truth)
    {
        var entry = ModelSummary.Of(fit.Path.First(point => point.Lambda == fit.Solution.Lambda), fit.Path);
        (entry["gamma"], entry["pressure_weight"], entry["folds"]) = (fit.Model.Residual.Gamma, fit.Solution.PressureWeight, fit.Folds);
        entry["families"] = Json.Map(fit.Model.Shares.Select(share => KeyValuePair.Create(Json.Word(share.Family), share.Weight)));
        (entry["fit"], entry["cross_validation"]) = (Errors(VleErrors.Of(fit.Rows, fit.Model)), Errors(fit.CrossValidation));
        entry["classical"] = new JsonObject
        {
            ["parameters"] = Json.Map(fit.Classical.Parameters),
            ["fit"] = Errors(VleErrors.Of(fit.Rows, fit.Classical)),
            ["cross_validation"] = Errors(fit.ClassicalCrossValidation),
        };
        entry["azeotropes"] = Azeotropes(fit.Model);
        entry["consistency"] = Json.Array(fit.Consistency, test => new JsonObject { [test.Condition.IsIsothermal ? "T" : "P"] = test.Condition.Value, ["rms"] = test.Rms, ["index"] = test.Index });
        if (truth is not null)
        {
            entry["true_azeotropes"] = Azeotropes(truth);
        }

        return entry;

        static JsonObject Errors(VleErrors errors) => new() { ["y_rmse"] = errors.Y, ["pressure_rmse"] = errors.Pressure };

        JsonArray Azeotropes(VleModel model) => Json.Array(fit.Series.SelectMany(series => model.Azeotropes(series.Condition)), point => new JsonObject { ["x"] = point.X, ["T"] = point.T, ["P"] = point.P });
    }
}
