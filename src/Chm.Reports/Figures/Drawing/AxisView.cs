using ScottPlot;

namespace Chm.Reports.Figures.Drawing;

/// <summary>The stretch of an axis that is in view. On a logarithmic axis, a value's position is its log₁₀.</summary>
/// <param name="Low">The lowest position.</param>
/// <param name="High">The highest position.</param>
/// <param name="IsLog">Whether the axis is logarithmic.</param>
internal sealed record AxisView(double Low, double High, bool IsLog)
{
    private const double PaddingShare = 0.05;
    private const double PaddingWithoutScale = 0.5;

    // Values that differ by less than this share of their size are one value and its rounding error.
    private const double NegligibleSpread = 1e-9;

    private const int MostSteps = 7;

    // A logarithmic axis that spans fewer decades than these has too few ticks at 1, 2, 5, and at the powers of ten.
    private const double DecadesForRoundFactors = 0.8;
    private const double DecadesForPowers = 2.5;
    private const int MostDecadesTouched = 4;

    // Enough digits to tell ticks apart, and too few to show their rounding error.
    private const int LinearDigits = 12;
    private const int LogDigits = 10;

    private static readonly double[] RoundFactors = [1, 2, 5];

    public static double[] Positions(double[] values, bool isLog) =>
        isLog ? Array.ConvertAll(values, Math.Log10) : values;

    /// <summary>The view of all the finite positions that lie within the limits, with some room at each end.</summary>
    /// <param name="positions">The positions of the points.</param>
    /// <param name="limits">Limits on the values. They are ignored if they would leave nothing in view.</param>
    /// <param name="isLog">Whether the axis is logarithmic.</param>
    public static AxisView Around(IEnumerable<double> positions, (double Low, double High)? limits, bool isLog)
    {
        double low = double.PositiveInfinity;
        double high = double.NegativeInfinity;
        foreach (double position in positions.Where(double.IsFinite))
        {
            low = Math.Min(low, position);
            high = Math.Max(high, position);
        }

        if (limits is { } values)
        {
            double floor = isLog ? Math.Log10(values.Low) : values.Low;
            double ceiling = isLog ? Math.Log10(values.High) : values.High;
            if (low < ceiling && high > floor)
            {
                low = Math.Max(low, floor);
                high = Math.Min(high, ceiling);
            }
        }

        if (low > high)
        {
            return new AxisView(0, 1, isLog);
        }

        double padding = Padding(low, high, isLog);
        return new AxisView(low - padding, high + padding, isLog);
    }

    /// <summary>Round values, a few to an axis, with just the digits that tell them apart.</summary>
    public Tick[] Ticks()
    {
        if (!IsLog)
        {
            return [.. EvenSteps(Low, High).Select(value => new Tick(value, Text.Number(value, LinearDigits)))];
        }

        if (High - Low < DecadesForPowers)
        {
            return [.. ValuesWithinFewDecades().Select(LogTick)];
        }

        return [.. EvenSteps(Low, High, finestStep: 1).Select(power => new Tick(power, $"1e{Text.Number(power)}"))];
    }

    private static double Padding(double low, double high, bool isLog)
    {
        if (high - low > NegligibleSpread * Math.Abs(high))
        {
            return PaddingShare * (high - low);
        }

        return high == 0 || isLog ? PaddingWithoutScale : PaddingShare * Math.Abs(high);
    }

    private static Tick LogTick(double value) => new(Math.Log10(value), Text.Number(value, LogDigits));

    private IEnumerable<double> ValuesWithinFewDecades()
    {
        double least = Math.Pow(10, Low);
        double most = Math.Pow(10, High);
        if (High - Low < DecadesForRoundFactors)
        {
            return EvenSteps(least, most);
        }

        return Enumerable.Range((int)Math.Floor(Low), MostDecadesTouched)
            .SelectMany(power => RoundFactors.Select(factor => factor * Math.Pow(10, power)))
            .Where(value => value >= least && value <= most);
    }

    /// <summary>The multiples between two values of a step that is 1, 2 or 5 times a power of ten.</summary>
    private static IEnumerable<double> EvenSteps(double low, double high, double finestStep = 0)
    {
        double roughStep = Math.Max((high - low) / MostSteps, finestStep);
        double decade = Math.Pow(10, Math.Floor(Math.Log10(roughStep)));
        double step = decade * RoundFactors.FirstOrDefault(factor => factor * decade >= roughStep, defaultValue: 10);
        double firstMultiple = Math.Ceiling(low / step);
        for (int i = 0; i <= MostSteps + 1; i++)
        {
            // Adding 0 turns −0 into 0.
            double value = ((firstMultiple + i) * step) + 0.0;
            if (value <= high)
            {
                yield return value;
            }
        }
    }
}
