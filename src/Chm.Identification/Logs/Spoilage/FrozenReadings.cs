using Chm.Core.Numerics;

namespace Chm.Identification.Logs.Spoilage;

/// <summary>
/// Tells a sensor that stuck from a signal that stood still. A stuck sensor falls behind the model and catches up in
/// one leap, or falls silent amid its own noise. A quiet or coarse sensor does neither.
/// </summary>
/// <param name="series">The readings.</param>
/// <param name="model">The model's value at each reading.</param>
/// <param name="resolution">A change that is too small to matter.</param>
internal sealed class FrozenReadings(ReadingSeries series, double[] model, double resolution)
{
    private const int ShortestRun = 4;

    // A move is clear if it passes this many times the noise, and this many steps of a quantised sensor.
    private const double ClearInDeviations = 6;
    private const double ClearInQuanta = 3.5;

    // A leap to catch up is at least this many times the changes that follow it.
    private const double LeapOverNextChange = 3;

    // The model must have moved by this share of that leap while the readings stood still.
    private const double MissedShare = 0.5;

    // Noise is judged on this many readings on each side, and must leave a run's length less likely than this.
    private const int Neighbours = 20;
    private const double LeastChance = 1e-9;

    // White noise turns back at two readings in three, and a smooth signal at hardly any.
    private const double NoisyTurns = 0.45;

    // Bends no larger than this many of the smallest change are the rounding of a smooth signal.
    private const double RoundingInChanges = 2;

    // The chance of a repeat is counted as if this many more had been seen, so that it is never zero.
    private const double AssumedRepeats = 2;

    private readonly double[] values = series.Values;
    private readonly double lowest = series.Values.DefaultIfEmpty().Min();
    private readonly double highest = series.Values.DefaultIfEmpty().Max();
    private readonly double[] errors = [.. model.Zip(series.Values, (predicted, read) => predicted - read)];

    private double ClearMove => field > 0 ? field : field = FindClearMove();

    /// <summary>The stuck readings, as indices into the series. The first of each run is a true reading.</summary>
    public IEnumerable<Range> Frozen() => LongRuns().Where(IsFrozen).Select(run => (run.Start.Value + 1)..run.End);

    /// <summary>The readings that rest at their highest or lowest value while the model goes clearly past it.</summary>
    public IEnumerable<Range> Clipped() => LongRuns().Where(run => !IsFrozen(run) && IsClipped(run));

    private IEnumerable<Range> LongRuns() =>
        series.EqualRuns().Where(run => run.End.Value - run.Start.Value >= ShortestRun);

    private double FindClearMove()
    {
        double noise = NoiseLevel.RobustWhite(errors);
        return Math.Max(resolution, Math.Max(ClearInDeviations * noise, ClearInQuanta * series.Quantum));
    }

    private bool IsAtLimit(Range run) => values[run.Start] == lowest || values[run.Start] == highest;

    private bool IsFrozen(Range run) => CatchesUp(run) || (!IsAtLimit(run) && (NeverRecovers(run) || IsTooQuiet(run)));

    private bool IsClipped(Range run)
    {
        double limit = values[run.Start];
        double excess = limit == highest ? model[run].Max() - limit : limit - model[run].Min();
        return lowest < highest && IsAtLimit(run) && excess > ClearAgainstModel();
    }

    // What the model says of a run's end counts only if it is well beyond the model's usual error.
    private double ClearAgainstModel() => Math.Max(ClearMove, ClearInQuanta * NoiseLevel.Robust(errors));

    private bool CatchesUp(Range run)
    {
        int after = run.End.Value;
        if (after + 1 >= values.Length)
        {
            return false;
        }

        double leap = values[after] - values[after - 1];
        double missed = model[after - 1] - model[run.Start];
        double nextChange = values[after + 1] - values[after];
        return Math.Abs(leap) > Math.Max(ClearMove, LeapOverNextChange * Math.Abs(nextChange))
            && missed / leap > MissedShare;
    }

    private bool NeverRecovers(Range run) =>
        run.End.Value == values.Length && model[run].Max() - model[run].Min() > ClearAgainstModel();

    private bool IsTooQuiet(Range run)
    {
        int first = run.Start.Value;
        int last = run.End.Value - 1;
        double[] before = values[Math.Max(0, first - Neighbours)..(first + 1)];
        double[] after = values[last..Math.Min(values.Length, last + 1 + Neighbours)];
        double[] changes = [.. Differences.Of(before), .. Differences.Of(after)];
        if (changes.Length < Neighbours || series.Quantum > 0)
        {
            return false;
        }

        double chanceOfRepeat = (changes.Count(change => change == 0) + AssumedRepeats)
            / (changes.Length + AssumedRepeats);
        return AreNoisy(changes) && Math.Pow(chanceOfRepeat, last - first) < LeastChance;
    }

    private static bool AreNoisy(double[] changes)
    {
        double[] bends = Differences.Of(changes);
        int turns = bends.Zip(bends.Skip(1)).Count(pair => pair.First * pair.Second < 0);
        return (double)turns / bends.Length > NoisyTurns
            && Statistics.Median(bends.Select(Math.Abs)) > RoundingInChanges * SmallestChange(changes);
    }

    private static double SmallestChange(double[] changes) =>
        changes.Select(Math.Abs).Where(change => change > 0).DefaultIfEmpty(double.PositiveInfinity).Min();
}
