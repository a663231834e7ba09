using Chm.Sim.Studies;

namespace Chm.Sim;

/// <summary>The operating points that a run calls for, at which a PID is tuned and judged.</summary>
public static class VisitedSetpoints
{
    // Each point adds to the time of a tuning, and a few far apart stand for those between them.
    private const int MostPoints = 8;

    // So many draws come close to every end of their ranges.
    private const int MostDraws = 1000;

    // A gain may peak between the ends of a ramp, so it is looked at on the way too.
    private static readonly double[] AlongRamp = [0, 0.25, 0.5, 0.75, 1];

    private static readonly EqualityComparer<double[]> SameValues =
        EqualityComparer<double[]>.Create((a, b) => a.AsSpan().SequenceEqual(b), values => values.Sum().GetHashCode());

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
        return SpreadOut(InOrder(schedule, system, system.Coefficients), system);
    }

    /// <summary>
    /// The points of a study: those of each set of constants that its events and up to eight of its draws give the
    /// plant. Each also names the constants that are not the plant's own.
    /// </summary>
    /// <param name="schedule">The course of each run.</param>
    /// <param name="plant">The plant.</param>
    /// <param name="study">The repeats, and the constants that are drawn.</param>
    /// <param name="startCount">The number of starts.</param>
    /// <exception cref="InputException">The study cannot be run on this plant.</exception>
    public static IReadOnlyList<IReadOnlyDictionary<string, double>> Of(
        Schedule schedule, Dynamics plant, StudyOptions study, int startCount)
    {
        schedule.Validate(plant);
        study.Validate(plant, startCount);
        return
        [
            .. from drawn in FarthestDraws(schedule, plant, study, startCount)
               from stretch in InOrder(schedule, plant, drawn).GroupBy(visit => visit.Coefficients, SameValues)
               from point in SpreadOut(stretch, plant)
               select point.Concat(ChangedConstants(plant, stretch.Key)).ToDictionary(),
        ];
    }

    private static List<double[]> FarthestDraws(Schedule schedule, Dynamics plant, StudyOptions study, int startCount)
    {
        var draws = Enumerable.Range(0, Math.Min(startCount * study.Repeats, MostDraws))
            .Select(run => study.DrawCoefficients(plant, schedule.Seed, run) ?? plant.Coefficients);
        return Farthest([.. draws], (draw, other) => study.Constants
            .Where(range => range.Value.High > range.Value.Low)
            .Select(range => Gap(draw, other, range.Key) / (range.Value.High - range.Value.Low))
            .DefaultIfEmpty()
            .Max());

        double Gap(double[] draw, double[] other, string name) =>
            Math.Abs(draw[plant.FindConstant(name)] - other[plant.FindConstant(name)]);
    }

    private static IEnumerable<KeyValuePair<string, double>> ChangedConstants(Dynamics plant, double[] coefficients) =>
        plant.Constants.Keys
            .Select(name => KeyValuePair.Create(name, coefficients[plant.FindConstant(name)]))
            .Where(constant => constant.Value != plant.Constants[constant.Key]);

    private static List<Dictionary<string, double>> SpreadOut(IEnumerable<Visit> visits, Dynamics system)
    {
        Variable[] variables = [.. system.Signals, .. system.Inputs];
        var taken = Farthest([.. visits.Select(visit => visit.Point)], (a, b) => Distance(variables, a, b));
        return [.. taken.Select(point => ByName(variables, point))];
    }

    /// <summary>The first point, and then each time the one that is furthest from those taken.</summary>
    private static List<double[]> Farthest(double[][] points, Func<double[], double[], double> distance)
    {
        List<double[]> taken = [points[0]];
        while (taken.Count < MostPoints && points.MaxBy(Gap) is { } furthest && Gap(furthest) > 0)
        {
            taken.Add(furthest);
        }

        return taken;

        double Gap(double[] point) => taken.Min(other => distance(point, other));
    }

    /// <summary>Where a run is at each time when its course turns.</summary>
    private static IEnumerable<Visit> InOrder(Schedule schedule, Dynamics system, double[] coefficients)
    {
        var setting = new Setting(system, schedule, system.Signals.Nominals());
        setting.Reset(coefficients);
        var timeline = new Timeline(schedule, system);
        var turns = schedule.Events
            .SelectMany(change => AlongRamp.Select(share => change.At + (share * change.Over)))
            .Concat(schedule.ProfileRows?.Times ?? [])
            .Select(time => Math.Min(time, schedule.Duration));
        foreach (double time in turns.Append(0).Distinct().Order())
        {
            timeline.ApplyUntil(time, setting);
            yield return new Visit([.. setting.Setpoint, .. setting.Input], [.. setting.Coefficients]);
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

    /// <summary>The targets and then the inputs, under some coefficients.</summary>
    private sealed record Visit(double[] Point, double[] Coefficients);
}
