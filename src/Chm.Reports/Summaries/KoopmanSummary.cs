using System.Text.Json.Nodes;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;

namespace Chm.Reports.Summaries;

/// <summary>A dynamic model with its entry in summary.json. docs/results.md describes the keys.</summary>
/// <param name="Name">The name that the entry and the model's file go by.</param>
/// <param name="Model">The model.</param>
/// <param name="Entry">The entry.</param>
internal sealed record KoopmanSummary(string Name, HybridModel Model, JsonObject Entry)
{
    /// <summary>The summaries of a hybrid fit and of its baselines.</summary>
    public static IEnumerable<KoopmanSummary> OfEachModel(KoopmanFit hybrid, Dynamics? plant, QuantitySet quantities)
    {
        foreach (var role in ModelRoles.All)
        {
            var fit = hybrid.InRole(role);
            yield return new KoopmanSummary(role.Name(), fit.Model, EntryOf(fit, plant, quantities));
        }
    }

    private static JsonObject EntryOf(KoopmanFit fit, Dynamics? plant, QuantitySet quantities)
    {
        // A black box has no parameters to compute quantities from.
        var ownQuantities = fit.Role == ModelRole.BlackBox ? null : quantities;
        var entry = ModelSummary.Of(fit.Chosen, fit.Path, fit.Model.Mixture, ownQuantities);
        entry["closure_error"] = fit.Model.Bilinear.ClosureError;
        entry["lifted_closure_error"] = fit.Model.Bilinear.LiftedClosureError;
        ModelSummary.Optional(entry, "window", fit.Window);
        if (fit.Role == ModelRole.Hybrid)
        {
            entry["mixture_rmse"] = fit.Evidence.MixtureRmse;
            entry["mean_model_rmse"] = fit.Evidence.MeanModelRmse;
        }

        if (fit.FreeRunRmse.Count > 0)
        {
            entry["free_run_rmse"] = Json.Map(fit.FreeRunRmse);
        }

        if (plant is not null)
        {
            entry["field_error"] = new JsonObject
            {
                ["region"] = RateErrors.FieldError(fit.Model, plant),
                ["train"] = RateErrors.FieldError(fit.Model, plant, fit.Evidence.Train.ReadSample().Rows),
            };
        }

        return entry;
    }
}
