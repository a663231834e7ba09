namespace Chm.Identification.Logs.Spoilage;

/// <summary>
/// Finds spikes and dropouts: readings that leap away from the model and later leap back. A plant moves without
/// leaps, and where a poor model leaps the readings do not, so neither is mistaken for a fault of the sensor.
/// </summary>
internal sealed class OutlyingReadings
{
    private const int FewestReadings = 10;

    // A leap is a change of the error by this many times its usual change, both nearby and over the whole log.
    private const double LeapInDeviations = 6;
    private const int Neighbours = 12;

    // At least this share of a leap must be the reading's, and not the model's.
    private const double OwnShare = 0.5;

    // A change that goes on by this share, and does not then turn back, is a fast move of the plant and no leap.
    private const double GoesOn = 0.3;

    // A long excursion must also lie this many of the model's usual errors away from it.
    private const double FarInErrors = 3;

    // An excursion has ended once this share of its first leap is left.
    private const double Returned = 0.3;

    // More of a log than this is no outlier, whatever it looks like.
    private const double LongestShare = 0.3;

    // At an end of the log, this many readings are outliers on the evidence of one leap alone.
    private const int LongestAtEnd = 2;

    private readonly double[] values;
    private readonly double[] errors;
    private readonly double[] changes;
    private readonly double leastChange;
    private readonly double usualError;

    private OutlyingReadings(double[] values, double[] errors, double resolution)
    {
        this.values = values;
        this.errors = errors;
        changes = Differences.Of(errors);
        leastChange = Math.Max(resolution, NoiseLevel.FromMedian(changes));
        usualError = Math.Max(resolution, NoiseLevel.Robust(errors));
    }

    /// <summary>The outliers, as indices into the series.</summary>
    /// <param name="series">The readings.</param>
    /// <param name="model">The model's value at each reading.</param>
    /// <param name="resolution">A change that is too small to matter.</param>
    public static IEnumerable<Range> In(ReadingSeries series, double[] model, double resolution)
    {
        int count = series.Values.Length;
        if (count < FewestReadings)
        {
            return [];
        }

        resolution = Math.Max(resolution, series.Quantum / 2);
        double[] errors = [.. series.Values.Zip(model, (read, predicted) => read - predicted)];
        var forwards = new OutlyingReadings(series.Values, errors, resolution).Excursions().ToList();

        // An excursion at the very start has no leap into it, and shows only when the log is read backwards.
        var backwards = new OutlyingReadings([.. series.Values.Reverse()], [.. errors.Reverse()], resolution);
        var atStart = backwards.Excursions().Where(run => run.End.Value == count);
        return atStart.Select(run => 0..(count - run.Start.Value)).Concat(forwards);
    }

    /// <summary>The readings that lie more than a range's width outside it, if most of the others do not.</summary>
    public static IEnumerable<Range> FarOutside(ReadingSeries series, Variable signal)
    {
        double width = signal.High - signal.Low;
        int[] outside = series.Values.IndicesWhere(value => value < signal.Low - width || value > signal.High + width);
        bool areExceptions = outside.Length <= Math.Max(1, LongestShare * series.Values.Length);
        return areExceptions ? outside.Select(index => index..(index + 1)) : [];
    }

    private IEnumerable<Range> Excursions()
    {
        for (int first = 1; first < values.Length; first++)
        {
            if (IsLeapInto(first, LeapInDeviations) && EndOfExcursion(first) is { } end)
            {
                yield return first..end;
                first = end;
            }
        }
    }

    /// <summary>Whether the error leaps on the way to a reading, by a move of the reading itself.</summary>
    private bool IsLeapInto(int index, double deviations)
    {
        double change = changes[index - 1];
        double ownChange = values[index] - values[index - 1];
        if (Math.Abs(change) <= deviations * leastChange || ownChange / change < OwnShare)
        {
            return false;
        }

        if (index + 1 < changes.Length && changes[index] / change > GoesOn && changes[index + 1] / change > -GoesOn)
        {
            return false;
        }

        var nearby = changes[Math.Max(0, index - Neighbours)..Math.Min(changes.Length, index + Neighbours)];
        return Math.Abs(change) > deviations * NoiseLevel.FromMedian(nearby);
    }

    /// <summary>The first good reading after a leap, or null if what follows the leap is no fault.</summary>
    private int? EndOfExcursion(int first)
    {
        double level = errors[first - 1];
        double returned = (Returned * Math.Abs(changes[first - 1])) + leastChange;
        int limit = Math.Min(values.Length, first + (int)(LongestShare * values.Length));
        int end = first + 1;
        while (end < limit && Math.Abs(errors[end] - level) > returned)
        {
            end++;
        }

        double distance = errors[first..end].Average(Math.Abs);
        if (distance <= Math.Max(Math.Abs(level), FarInErrors * usualError) && end - first > LongestAtEnd)
        {
            return null;
        }

        if (end == values.Length)
        {
            return end - first <= LongestAtEnd || distance > LeapInDeviations * usualError ? end : null;
        }

        return end < limit && IsLeapInto(end, LeapInDeviations / 2) ? end : null;
    }
}
