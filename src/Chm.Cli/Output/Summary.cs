using System.Text.Json.Nodes;
using Chm.Identification;
using Chm.Identification.Files;
using Chm.Identification.Koopman;
using Chm.Identification.Static;
using Chm.Identification.Vle;
using Chm.Reports.Sections;
using Chm.Sim.Studies;
using Quantities = System.Collections.Generic.OrderedDictionary<string, System.Func<System.Collections.Generic.IReadOnlyList<double>, double>>;

namespace Chm.Cli.Output;

/// <summary>The entries of summary.json. docs/results.md describes their keys.</summary>
internal static class Summary
{
    public static JsonObject Of(KoopmanFit fit, Dynamics? plant, Quantities quantities)
    {
        var entry = Model(fit.Chosen, fit.Path, fit.Model.Mixture, quantities);
        entry["closure_error"] = fit.Model.Bilinear.ClosureError;
        entry["lifted_closure_error"] = fit.Model.Bilinear.LiftedClosureError;
        Optional(entry, "window", fit.Window);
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
            entry["field_error"] = new JsonObject { ["region"] = Rates.FieldError(fit.Model, plant), ["train"] = Rates.FieldError(fit.Model, plant, fit.Evidence.Train.Sample.Rows) };
        }

        return entry;
    }

    public static JsonObject Of(StaticFit fit, Quantities quantities)
    {
        var entry = Model(fit.Chosen, fit.Path, fit.Model.Mixture, quantities);
        var residual = fit.Model.Residual;
        (entry["setting"], entry["physics_share"], entry["residual_share"]) = (Json.Word(fit.Setting), fit.PhysicsShare, fit.ResidualShare);
        (entry["mixture_rmse"], entry["mean_model_rmse"]) = (fit.MixtureRmse, fit.MeanModelRmse);
        entry["physics_parameters"] = Json.Map(fit.PhysicsAlone.Mean);
        entry["kernel"] = new JsonObject
        {
            ["gamma"] = residual.Kernel.Gamma,
            ["scales"] = Json.Numbers(residual.Kernel.Scales),
            ["centres"] = residual.Coefficients.Length,
            ["approximation_bound"] = fit.ApproximationBound,
        };
        return entry;
    }

    public static JsonObject Of(VleFit fit, VleModel? truth)
    {
        var entry = Model(fit.Path.First(point => point.Lambda == fit.Solution.Lambda), fit.Path);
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

    public static JsonObject Of(ControllerResult result, Comparison comparison)
    {
        var entry = new JsonObject
        {
            ["cost"] = result.Cost,
            ["settled_fraction"] = result.SettledFraction,
            ["diverged_runs"] = result.DivergedRuns,
            ["runs"] = result.Runs.Count,
            ["cost_spread"] = Json.Map(new[] { ("min", 0), ("p5", 0.05), ("p50", 0.5), ("p95", 0.95), ("max", 1) }.Select(level => KeyValuePair.Create(level.Item1, result.CostQuantile(level.Item2)))),
            ["settling_time"] = result.SettlingTime,
            ["final_error"] = result.Runs.Max(run => run.FinalError),
            ["peak_input"] = result.Runs.Max(run => run.PeakInput),
            ["saturated_steps"] = result.Runs.Sum(run => run.SaturatedSteps),
            ["lyapunov_violations"] = result.Runs.Sum(run => run.LyapunovViolations),
            ["limit_violations"] = Json.Map(result.LimitViolations),
            ["planned_violations"] = Json.Map(result.PlannedViolations),
        };
        if (comparison.Benchmark is not null)
        {
            entry["gap"] = Json.Map(comparison.System.States.Names().Zip(result.Gaps, KeyValuePair.Create));
        }

        if (comparison.Certificates.TryGetValue(result.Name, out var found))
        {
            entry["level_set"] = new JsonObject { ["level"] = found.Set.Level, ["limited_by_region"] = found.Set.IsLimitedByRegion, ["samples"] = found.Set.Samples };
        }

        return entry;
    }

    private static JsonObject Model(PathPoint chosen, IReadOnlyList<PathPoint> path, Mixture? mixture = null, Quantities? quantities = null)
    {
        var entry = Point(chosen);
        if (mixture is not null)
        {
            entry["spread"] = Json.Map(mixture.Spread);
        }

        if (quantities?.Count > 0)
        {
            entry["quantities"] = Json.Map(quantities, quantity => new JsonObject { ["mean"] = mixture!.Expect(quantity), ["spread"] = mixture.Deviation(quantity) });
        }

        entry["path"] = Json.Array(path, Point);
        return entry;
    }

    private static JsonObject Point(PathPoint point)
    {
        var entry = new JsonObject { ["lambda"] = point.Lambda, ["objective"] = point.Objective, ["train_rmse"] = point.TrainRmse };
        Optional(entry, "validation_rmse", point.ValidationRmse);
        Optional(entry, "cross_validation_rmse", point.CrossValidationRmse);
        (entry["residual_norm"], entry["parameters"]) = (point.ResidualNorm, Json.Map(point.Parameters));
        return entry;
    }

    private static void Optional(JsonObject entry, string key, double? value)
    {
        if (value is not null)
        {
            entry[key] = value;
        }
    }
}
