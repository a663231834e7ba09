using System.Text.Json.Nodes;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;

namespace Chm.Reports.Summaries;

/// <summary>A dynamic model's entry in summary.json. docs/results.md describes the keys.</summary>
internal static class KoopmanSummary
{
    public static JsonObject Of(KoopmanFit fit, Dynamics? plant, QuantitySet? quantities)
    {
        var entry = ModelSummary.Of(fit.Chosen, fit.Path, fit.Model.Mixture, quantities);
        entry["closure_error"] = fit.Model.Bilinear.ClosureError;
        entry["lifted_closure_error"] = fit.Model.Bilinear.LiftedClosureError;
        ModelSummary.Optional(entry, "window", fit.Window);
        if (fit != fit.Physics && fit != fit.BlackBox)
        {
            (entry["mixture_rmse"], entry["mean_model_rmse"]) = (fit.Evidence.MixtureRmse, fit.Evidence.MeanModelRmse);
        }

        if (fit.FreeRunRmse.Count > 0)
        {
            entry["free_run_rmse"] = Json.Map(fit.FreeRunRmse);
        }

        if (plant is not null)
        {
            entry["field_error"] = new JsonObject { ["region"] = RateErrors.FieldError(fit.Model, plant), ["train"] = RateErrors.FieldError(fit.Model, plant, fit.Evidence.Train.Sample.Rows) };
        }

        return entry;
    }
}
