using System.Text.Json.Nodes;
using Chm.Sim;
using Chm.Sim.RealTime;

namespace Chm.Reports;

/// <summary>The JSON that the live page and summary.json share.</summary>
internal static class RunJson
{
    public static JsonObject Write(Timing timing) => new()
    {
        ["steps"] = timing.Steps,
        ["missed_deadlines"] = timing.MissedDeadlines,
        ["lateness_ms"] = Write(timing.Lateness),
        ["compute_ms"] = Write(timing.Compute),
    };

    /// <summary>An event, in the keys of a scenario.</summary>
    public static JsonObject Write(LoopEvent change)
    {
        var entry = new JsonObject { ["at"] = change.At };
        AddUnlessEmpty(entry, "setpoint", change.Setpoint);
        if (change.Over > 0)
        {
            entry["over"] = change.Over;
        }

        AddUnlessEmpty(entry, "constants", change.Constants);
        AddUnlessEmpty(entry, "inputs", change.Inputs);
        return entry;
    }

    private static JsonObject Write(Percentiles duration) => new()
    {
        ["p50"] = duration.P50,
        ["p99"] = duration.P99,
        ["max"] = duration.Max,
    };

    private static void AddUnlessEmpty(JsonObject entry, string key, IReadOnlyDictionary<string, double> values)
    {
        if (values.Count > 0)
        {
            entry[key] = Json.Map(values);
        }
    }
}
