namespace Chm.Sim;

/// <summary>What can be said against a schedule on a plant before any run.</summary>
internal static class ScheduleReview
{
    public static IEnumerable<Warning> Of(Schedule schedule, Dynamics plant) =>
        [.. RestWarnings(schedule, plant), .. LateEventWarnings(schedule), .. FeedbackWarnings(schedule, plant)];

    /// <summary>What keeps any law from being evaluated inside this plant's integrator; null if nothing does.</summary>
    public static string? ObstacleToContinuousFeedback(Dynamics plant)
    {
        if (plant.Delays.Count > 0)
        {
            return "a dead time";
        }

        string[] manipulated = plant.Manipulated.Select(k => plant.Inputs[k]).Names();
        var direct = plant.Outputs.Where((_, y) => plant.NamesInOutput(y).Intersect(manipulated).Any());
        return direct.FirstOrDefault() is { } output ? $"an output that an input reaches at once, {output.Name}" : null;
    }

    /// <summary>Walks the events and the profile, and says where the plant cannot rest at its target.</summary>
    private static IEnumerable<Warning> RestWarnings(Schedule schedule, Dynamics plant)
    {
        var reference = new Reference(plant);
        var timeline = new Timeline(schedule, plant);
        var setting = new Setting(plant, schedule, plant.Signals.Nominals());
        double[] rampEnds = [.. schedule.Events.Select(change => change.At + change.Over).Order()];
        string? lastCause = null;
        for (double time = 0; time < schedule.Duration; time = Math.Min(timeline.NextChange, NextRampEnd(time)))
        {
            timeline.ApplyUntil(time, setting);
            reference.Update(setting.Setpoint, setting.Coefficients, setting.Input);

            // A profile may be out of reach for thousands of rows, and that is said once.
            var warning = reference.WarningFrom(time);
            string? cause = reference.BlockedBy ?? warning?.Code;
            if (warning is not null && (cause != lastCause || setting.EventTime == time))
            {
                yield return warning;
            }

            lastCause = cause;
        }

        double NextRampEnd(double time) =>
            rampEnds.FirstOrDefault(end => end > time + schedule.Slack, double.PositiveInfinity);
    }

    private static IEnumerable<Warning> LateEventWarnings(Schedule schedule)
    {
        int late = schedule.Events.Count(change => change.At > schedule.Duration);
        if (late > 0)
        {
            yield return new Warning(
                "event-after-end",
                $"{late} of the events come after the end of the run, at t = {Text.Number(schedule.Duration)}, "
                + "and never happen.");
        }
    }

    private static IEnumerable<Warning> FeedbackWarnings(Schedule schedule, Dynamics plant)
    {
        if (schedule.Feedback == Feedback.Continuous && ObstacleToContinuousFeedback(plant) is { } obstacle)
        {
            yield return new Warning(
                "sampled-feedback",
                $"The plant has {obstacle}, so no law can be evaluated continuously, "
                + "and every controller is sampled at every step.");
        }
    }
}
