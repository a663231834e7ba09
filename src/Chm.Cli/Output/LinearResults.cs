using Chm.Cli.Scenarios;
using Chm.Control;
using Chm.Identification.Koopman;
using Chm.Reports.Sections;
using Chm.Reports.Summaries;
using Chm.Sim;

namespace Chm.Cli.Output;

/// <summary>Adds the fitted models' linearisations, at the point where the scenario's run begins.</summary>
internal static class LinearResults
{
    private const string Hybrid = "hybrid", Physics = "physics", Plant = "plant";

    public static void Add(KoopmanFit fit, DynamicScenario scenario, Results results)
    {
        var setpoint = scenario.Simulation is { } run ? VisitedSetpoints.Of(run.Schedule, scenario.Frame)[0] : null;
        var hybrid = Linearise(fit.Model, setpoint);
        var physics = Linearise(fit.Physics.Model, setpoint);
        results.Summary["models"]![Hybrid]!["linearization"] = hybrid is null ? null : LinearSummary.Of(hybrid);
        results.Summary["models"]![Physics]!["linearization"] = physics is null ? null : LinearSummary.Of(physics);
        if (hybrid is null)
        {
            results.Sections.Add(page => page.Note("The model has no finite slope at the operating point."));
            return;
        }

        var models = new OrderedDictionary<string, LinearModel> { [Hybrid] = hybrid };
        if (physics is not null)
        {
            models[Physics] = physics;
        }

        if (scenario.Plant is not null && Linearise(scenario.Plant, setpoint) is { } plant)
        {
            models[Plant] = plant;
        }

        var section = new LinearSection(models, scenario.TimeUnit);
        results.Tables.AddRange(section.Tables());
        results.Sections.Add(section.Write);
    }

    // A model with no slope at this one point, such as a root at zero, is still worth its fit.
    private static LinearModel? Linearise(Dynamics system, IReadOnlyDictionary<string, double>? setpoint)
    {
        try
        {
            return LinearModel.Of(system, setpoint);
        }
        catch (ConvergenceException)
        {
            return null;
        }
    }
}
