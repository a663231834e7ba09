using Chm.Sim.Metrics;

namespace Chm.Sim.Studies;

/// <summary>The warnings that a controller's runs call for.</summary>
/// <param name="result">How it did.</param>
/// <param name="ownLimits">The limits that it was asked to keep, whatever others it was judged by.</param>
internal sealed class ControllerReview(ControllerResult result, SignalLimit[] ownLimits)
{
    private const string BlockCure = "Move the target to where the model can rest, or widen any bound that is named.";

    private readonly string who = $"The controller {Text.Quote(result.Name)}";
    private readonly int runs = result.Runs.Count;

    public IEnumerable<Warning> Warnings() =>
        [.. Divergence(), .. BlockedSetpoints(), .. Offsets(), .. Restlessness(), .. BrokenLimits(), .. FailedSteps()];

    private IEnumerable<Warning> Divergence()
    {
        if (result.DivergedRuns > 0)
        {
            yield return new Warning(
                "run-diverged",
                $"{who} diverged in {result.DivergedRuns} of {runs} runs. Their rows in the trajectories end early, "
                + "and each is charged more than any run that survives can cost.");
        }
    }

    private IEnumerable<Warning> BlockedSetpoints()
    {
        if (result.Events.SkipLast(1).FirstOrDefault(met => met.SetpointBlockedBy is not null) is { } earlier)
        {
            yield return new Warning(
                "setpoint-unreachable",
                $"{who} had, from t = {Text.Number(earlier.At)} until the next event, a setpoint that its model "
                + $"cannot reach: it is blocked by {earlier.SetpointBlockedBy}. {BlockCure}");
        }

        if (result.Obstacles.Count > 0)
        {
            yield return new Warning(
                "setpoint-unreachable",
                $"{who} ended {result.Obstacles.Count} of {runs} runs with a setpoint that its model cannot reach: "
                + $"it is blocked by {result.Obstacles[0]}. {BlockCure}");
        }
    }

    private IEnumerable<Warning> Offsets()
    {
        if (result.FirstOffset is not { } offset || result.IsOpenLoop)
        {
            yield break;
        }

        yield return new Warning(
            "steady-offset",
            $"{who} ended {result.RunsWithOffset} of {runs} runs at rest away from a target, with "
            + $"{offset.Signal.Name} = {Text.Number(offset.Value)} for {Text.Number(offset.Target)}. {CureOf(offset)}");
    }

    private string CureOf(Offset offset) => offset switch
    {
        { Bound: { } bound, IsAvoidable: false } =>
            $"It is held there by {bound}, and the plant cannot rest at all its targets: move them, or widen that "
            + "range if it is what blocks the plant.",
        { Bound: { } bound } =>
            $"It is stuck at {bound}, though the plant can rest at the target within its inputs' ranges. Check the "
            + "sign of the gains or of the model, and whether another input must help. If the input's effect "
            + "reverses on the way to that bound, narrow its range.",
        _ when result.IntegratedSignals.Contains(offset.Signal.Name) =>
            "It already acts on offsets, but too weakly here. Check that the input has an effect at this point, and "
            + "raise the 'ki' or the signal's weight, or lengthen the run.",
        _ => "To remove the offset, set 'estimator: true' for a controller on a model, "
            + $"or give {offset.Signal.Name} a PID loop with a 'ki'. If the model is exact, check that the input "
            + "has an effect at the target.",
    };

    private IEnumerable<Warning> Restlessness()
    {
        if (result.LastingErrors.Count > 0 && !result.IsOpenLoop)
        {
            yield return new Warning(
                "not-settling",
                $"{who} was not settling at the end of {result.LastingErrors.Count} of {runs} runs: a signal still "
                + $"strayed from its target by {Text.Number(100 * result.LastingErrors.Max(), 3)}% of half its range. "
                + "It swings or drifts away: make the controller gentler, or improve its model.");
        }
    }

    private IEnumerable<Warning> BrokenLimits()
    {
        foreach (var (limit, steps) in result.PlannedViolations)
        {
            yield return new Warning(
                "limit-violated", $"{who} could not plan within the limit {limit} in {Text.Exact(steps)} steps.");
        }

        // The study's limits are at least as tight as its own, so their excursions include these.
        foreach (var worst in result.Excursions.Values)
        {
            var alike = ownLimits.Where(own => own.IsOnSameSideAs(worst.Limit));
            if (alike.FirstOrDefault(own => own.IsViolatedBy(worst.Value)) is { } broken)
            {
                yield return new Warning(
                    "limit-violated",
                    $"{who} let the plant pass the limit {broken.Name}, and reach {Text.Number(worst.Value)}. A limit "
                    + "binds only the model's prediction: leave a margin for what the model does not foresee.");
            }
        }
    }

    private IEnumerable<Warning> FailedSteps()
    {
        long failedSteps = result.Runs.Sum(run => run.FailedSteps);
        if (failedSteps > 0)
        {
            yield return new Warning(
                "controller-not-converged",
                $"{who} had no exact answer in {failedSteps} steps, and applied a safe input within the bounds.");
        }
    }
}
