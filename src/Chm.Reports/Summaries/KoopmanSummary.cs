using System.Text.Json.Nodes;
using Chm.Identification.Dynamic;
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
    public static IEnumerable<KoopmanSummary> OfEachModel(KoopmanFit hybrid, Dynamics? plant, QuantitySet quantities) =>
        hybrid.Peers.Select(fit => new KoopmanSummary(fit.Role.Name(), fit.Model, EntryOf(fit, plant, quantities)));

    private static JsonObject EntryOf(KoopmanFit fit, Dynamics? plant, QuantitySet quantities)
    {
        // A black box has no parameters to compute quantities from.
        var ownQuantities = fit.Role == ModelRole.BlackBox ? null : quantities;
        var entry = ModelSummary.Of(fit.Chosen, fit.Path, fit.Model.Mixture, ownQuantities);
        var bilinear = fit.Model.HasBilinear ? fit.Model.Bilinear : null;
        entry["closure_error"] = bilinear?.ClosureError;
        entry["lifted_closure_error"] = bilinear?.LiftedClosureError;
        ModelSummary.Optional(entry, "window", fit.Window);
        if (fit.Role == ModelRole.Hybrid)
        {
            AddMisfitsWithoutResidual(entry, fit.Findings);
        }

        if (fit.Role == ModelRole.Physics)
        {
            entry["estimates"] = EstimatesSummary.Of(fit.Estimates);
        }

        AddScores(entry, fit);
        if (FieldErrors.Of(fit, plant) is { } errors)
        {
            entry["field_error"] = new JsonObject { ["region"] = errors.Region, ["train"] = errors.Train };
        }

        return entry;
    }

    // A trajectory hybrid has one member, which is its own mean.
    private static void AddMisfitsWithoutResidual(JsonObject entry, FitFindings findings)
    {
        double? single = findings.Logs?.Hybrid.MisfitWithoutResidual;
        entry["mixture_rmse"] = single ?? findings.Convex!.MixtureRmse;
        entry["mean_model_rmse"] = single ?? findings.Convex!.MeanModelRmse;
    }

    private static void AddScores(JsonObject entry, KoopmanFit fit)
    {
        if (fit.FreeRunRmse.Count > 0)
        {
            entry["free_run_rmse"] = Json.Map(fit.FreeRunRmse);
        }

        if (fit.HeldOut.Count > 0)
        {
            entry["held_out"] = Json.Map(fit.HeldOut, score => new JsonObject
            {
                ["rmse"] = score.Rmse,
                ["fit_percent"] = score.FitPercent,
                ["noise"] = score.Noise,
            });
        }

        if (fit.Findings.Logs?.Segmentation is { Restarts: true } segmentation)
        {
            entry["restart_after"] = segmentation.Horizon;
        }
    }
}
