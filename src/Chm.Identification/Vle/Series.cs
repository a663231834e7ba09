using Chm.Core.Numerics;

namespace Chm.Identification.Vle;

/// <summary>Measurements at one temperature or one pressure.</summary>
internal sealed record Series(Condition Condition, Measurement[] Rows)
{
    private const int FewestRows = 4, MostSeries = 12;

    // A series is looked for around this many rows, so that the search does not grow as the square of their number.
    private const int MostSeeds = 50;

    // How closely an experimenter holds T, in K, and P, as a share of it.
    private const double TemperatureTolerance = 0.1, PressureTolerance = 0.002;

    /// <summary>Sorts rows into isotherms and isobars, the largest first. Rows that fit none are left out.</summary>
    public static List<Series> Group(IEnumerable<Measurement> measurements)
    {
        var rest = measurements.ToList();
        var series = new List<Series>();
        while (rest.Count >= FewestRows && series.Count < MostSeries)
        {
            var largest = Statistics.Spread(rest.Count, MostSeeds)
                .SelectMany(seed => ClustersAround(rest[seed], rest))
                .MaxBy(cluster => cluster.Rows.Count)!;
            if (largest.Rows.Count < FewestRows)
            {
                break;
            }

            series.Add(new Series(largest.MedianCondition(), [.. largest.Rows]));
            rest.RemoveAll(largest.Rows.ToHashSet().Contains);
        }

        return series;
    }

    private static Cluster[] ClustersAround(Measurement seed, List<Measurement> rows) =>
    [
        new(IsIsothermal: true, rows.FindAll(row => Math.Abs(row.T - seed.T) <= TemperatureTolerance)),
        new(IsIsothermal: false, rows.FindAll(row => Math.Abs(row.P - seed.P) <= PressureTolerance * seed.P)),
    ];

    private sealed record Cluster(bool IsIsothermal, List<Measurement> Rows)
    {
        public Condition MedianCondition() => IsIsothermal
            ? Condition.Isothermal(Statistics.Median(Rows.Select(row => row.T)))
            : Condition.Isobaric(Statistics.Median(Rows.Select(row => row.P)));
    }
}
