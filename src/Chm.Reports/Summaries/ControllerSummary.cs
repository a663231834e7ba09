using System.Text.Json.Nodes;
using Chm.Control;
using Chm.Reports.Sections;
using Chm.Sim.Studies;

namespace Chm.Reports.Summaries;

/// <summary>A controller's entry in summary.json. docs/results.md describes the keys.</summary>
internal static class ControllerSummary
{
    public static JsonObject Of(ControllerResult result, Comparison comparison)
    {
        var entry = new JsonObject
        {
            ["cost"] = result.Cost,
            ["settled_fraction"] = result.SettledFraction,
            ["diverged_runs"] = result.DivergedRuns,
            ["runs"] = result.Runs.Count,
            ["cost_spread"] = CostSpread(result),
            ["settling_time"] = result.SettlingTime,
            ["final_error"] = result.FinalError,
            ["peak_input"] = result.PeakInput,
            ["saturated_steps"] = result.SaturatedSteps,
            ["lyapunov_violations"] = result.LyapunovViolations,
            ["limit_violations"] = Json.Map(result.LimitViolations),
            ["planned_violations"] = Json.Map(result.PlannedViolations),
            ["events"] = Json.Array(result.Events, Write),
        };
        if (comparison.Benchmark is not null)
        {
            entry["gap"] = Json.Map(result.Gaps);
        }

        if (comparison.Robustness is { } robustness)
        {
            entry["robustness"] = OnDraws(robustness.ResultOf(result.Name), robustness);
        }

        if (comparison.Certificates.TryGetValue(result.Name, out var certificate))
        {
            entry["level_set"] = Write(certificate.Set);
        }

        return entry;
    }

    /// <summary>What was drawn, which is the same for every controller.</summary>
    public static JsonObject OfDraws(Robustness robustness) => new()
    {
        ["count"] = robustness.Draws.Count,
        ["parameters"] = Json.Map(robustness.Drawn.ToDictionary(p => p.Name, robustness.ValuesOf), Json.Numbers),
        ["held"] = Json.Strings(robustness.Held.Names()),
        ["scope"] = robustness.Scope,
    };

    private static JsonObject OnDraws(ControllerResult result, Robustness robustness) => new()
    {
        ["draws"] = result.Runs.Count,
        ["degraded_draws"] = robustness.DegradedDraws(result.Name),
        ["diverged_runs"] = result.DivergedRuns,
        ["cost"] = result.Cost,
        ["cost_spread"] = CostSpread(result),
        ["settled_fraction"] = result.SettledFraction,
        ["final_error"] = result.FinalError,
        ["limit_violations"] = Json.Map(result.LimitViolations),
        ["worst_draw"] = Json.Map(robustness.WorstDraw(result.Name)),
    };

    private static JsonObject Write(EventResult met) => new()
    {
        ["at"] = met.At,
        ["runs"] = met.Runs,
        ["settled_runs"] = met.SettledRuns,
        ["settling_time"] = met.SettlingTime,
        ["overshoot"] = Json.Map(met.Overshoot),
        ["peak_error"] = Json.Map(met.PeakError),
        ["iae"] = Json.Map(met.IntegratedError),
        ["input_travel"] = Json.Map(met.InputTravel),
    };

    private static JsonObject CostSpread(ControllerResult result) => new()
    {
        ["min"] = result.CostQuantile(0),
        ["p5"] = result.CostQuantile(0.05),
        ["p50"] = result.CostQuantile(0.5),
        ["p95"] = result.CostQuantile(0.95),
        ["max"] = result.CostQuantile(1),
    };

    private static JsonObject Write(LevelSet set) => new()
    {
        ["level"] = set.Level,
        ["limited_by_region"] = set.IsLimitedByRegion,
        ["samples"] = set.Samples,
    };
}
