using System.Text.Json.Nodes;
using Chm.Identification;

namespace Chm.Reports.Summaries;

/// <summary>What every model's entry has in summary.json. docs/results.md describes the keys.</summary>
internal static class ModelSummary
{
    public static JsonObject Of(
        PathPoint chosen,
        IReadOnlyList<PathPoint> path,
        Mixture? mixture = null,
        QuantitySet? quantities = null)
    {
        var entry = Point(chosen);
        if (mixture is not null)
        {
            entry["spread"] = Json.Map(mixture.Spread);
            if (quantities?.Functions.Count > 0)
            {
                entry["quantities"] = Json.Map(quantities.Functions, quantity => MeanAndSpread(quantity, mixture));
            }
        }

        entry["path"] = Json.Array(path, Point);
        return entry;
    }

    /// <summary>Sets a key that is left out, rather than null, when there is no value.</summary>
    public static void Optional(JsonObject entry, string key, double? value)
    {
        if (value is not null)
        {
            entry[key] = value;
        }
    }

    private static JsonObject Point(PathPoint point)
    {
        var entry = new JsonObject
        {
            ["lambda"] = point.Lambda,
            ["objective"] = point.Objective,
            ["train_rmse"] = point.TrainRmse,
        };
        Optional(entry, "validation_rmse", point.ValidationRmse);
        Optional(entry, "cross_validation_rmse", point.CrossValidationRmse);
        entry["residual_norm"] = point.ResidualNorm;
        entry["parameters"] = Json.Map(point.Parameters);
        return entry;
    }

    private static JsonObject MeanAndSpread(Func<IReadOnlyList<double>, double> quantity, Mixture mixture) => new()
    {
        ["mean"] = mixture.Expect(quantity),
        ["spread"] = mixture.Deviation(quantity),
    };
}
