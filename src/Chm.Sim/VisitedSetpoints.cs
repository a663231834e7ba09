namespace Chm.Sim;

/// <summary>The operating points that a run calls for, at which a PID is tuned and judged.</summary>
public static class VisitedSetpoints
{
    // Each point adds to the time of a tuning, and a few far apart stand for those between them.
    private const int MostPoints = 8;

    // A gain may peak between the ends of a ramp, so it is looked at on the way too.
    private static readonly double[] AlongRamp = [0, 0.25, 0.5, 0.75, 1];

    /// <summary>
    /// Up to eight points, each as its targets and those measured disturbances that are not nominal. The first is where
    /// the run begins, and each of the rest is the furthest from those before it.
    /// </summary>
    /// <param name="schedule">The course of the run.</param>
    /// <param name="system">The plant, or a model of it.</param>
    /// <exception cref="InputException">The schedule cannot be run on this system.</exception>
    public static IReadOnlyList<IReadOnlyDictionary<string, double>> Of(Schedule schedule, Dynamics system)
    {
        schedule.Validate(system);
        Variable[] variables = [.. system.Signals, .. system.Inputs];
        double[][] visited = [.. InOrder(schedule, system)];
        List<double[]> taken = [visited[0]];
        while (taken.Count < MostPoints && visited.MaxBy(Gap) is { } furthest && Gap(furthest) > 0)
        {
            taken.Add(furthest);
        }

        return [.. taken.Select(point => ByName(variables, point))];

        double Gap(double[] point) => taken.Min(other => Distance(variables, point, other));
    }

    /// <summary>The targets and then the inputs, at each time when their course turns.</summary>
    private static IEnumerable<double[]> InOrder(Schedule schedule, Dynamics system)
    {
        var setting = new Setting(system, schedule, system.Signals.Nominals());
        var timeline = new Timeline(schedule, system);
        var turns = schedule.Events
            .SelectMany(change => AlongRamp.Select(share => change.At + (share * change.Over)))
            .Concat(schedule.ProfileRows?.Times ?? [])
            .Select(time => Math.Min(time, schedule.Duration));
        foreach (double time in turns.Append(0).Distinct().Order())
        {
            timeline.ApplyUntil(time, setting);
            yield return [.. setting.Setpoint, .. setting.Input];
        }
    }

    /// <summary>The largest difference in half-ranges, where no target means the nominal value.</summary>
    private static double Distance(Variable[] variables, double[] point, double[] other)
    {
        return variables.Select((variable, i) => Math.Abs(At(point, i) - At(other, i)) / variable.HalfRange).Max();

        double At(double[] values, int i) => double.IsNaN(values[i]) ? variables[i].Nominal : values[i];
    }

    private static Dictionary<string, double> ByName(Variable[] variables, double[] point) => variables
        .Zip(point)
        .Where(entry => entry.First is Input input ? entry.Second != input.Nominal : !double.IsNaN(entry.Second))
        .ToDictionary(entry => entry.First.Name, entry => entry.Second);
}
