using System.Text.Json.Nodes;
using Chm.Identification.Static;

namespace Chm.Reports.Summaries;

/// <summary>A static model's entry in summary.json. docs/results.md describes the keys.</summary>
internal static class StaticSummary
{
    public static JsonObject Of(StaticFit fit, QuantitySet quantities)
    {
        var residual = fit.Model.Residual;
        var entry = ModelSummary.Of(fit.Chosen, fit.Path, fit.Model.Mixture, quantities);
        entry["setting"] = Json.Word(fit.Setting);
        entry["physics_share"] = fit.PhysicsShare;
        entry["residual_share"] = fit.ResidualShare;
        entry["mixture_rmse"] = fit.MixtureRmse;
        entry["mean_model_rmse"] = fit.MeanModelRmse;
        entry["physics_parameters"] = Json.Map(fit.PhysicsAlone.Mean);
        entry["estimates"] = EstimatesSummary.Of(fit.Estimates);
        entry["kernel"] = new JsonObject
        {
            ["gamma"] = residual.Kernel.Gamma,
            ["scales"] = Json.Numbers(residual.Kernel.Scales),
            ["centres"] = residual.Coefficients.Length,
            ["approximation_bound"] = fit.ApproximationBound,
        };
        return entry;
    }
}
