using System.Text.Json.Nodes;
using Chm.Identification;

namespace Chm.Reports.Summaries;

/// <summary>The best single set of parameters, as summary.json has it for every kind of fit.</summary>
internal static class EstimatesSummary
{
    public static JsonObject Of(IReadOnlyDictionary<string, ParameterEstimate> estimates) => Json.Map(estimates, Entry);

    private static JsonObject Entry(ParameterEstimate estimate)
    {
        var entry = ValueAndError(estimate);
        entry["correlations"] = Json.Map(estimate.Correlations);
        if (estimate.Episodes.Count > 0)
        {
            entry["episodes"] = Json.Array(estimate.Episodes, ValueAndError);
        }

        return entry;
    }

    private static JsonObject ValueAndError(ParameterEstimate estimate) => new()
    {
        ["value"] = estimate.Value,
        ["stderr"] = estimate.StandardError,
    };
}
