using System.Runtime.CompilerServices;

namespace Chm.Sim.Metrics;

/// <summary>A run's error, in half-ranges, over the last two quarters of its quiet stretch.</summary>
internal struct Ending(QuietStretch quiet)
{
    /// <summary>An error is still if it changes by less than this share of itself.</summary>
    public const double StillShare = 0.02;

    // An error lasts if its peak keeps this share of itself from one quarter to the next.
    private const double LastingShare = 0.5;

    // Noise explains a move of the first number of deviations, and a mean error of the second.
    private const double MoveDeviations = 3, OffsetDeviations = 2;

    // The means of two quarters differ by √2 standard errors, so noise seldom parts them by this many.
    private const double MeanStandardErrors = 4;

    private Quarter third, fourth;
    private double least = double.PositiveInfinity;
    private double largestRise, largestFall;

    public readonly double LastPeak => fourth.Peak;

    /// <summary>Whether the error lasts and has risen, which that of a slow approach never does.</summary>
    public readonly bool Strays =>
        quiet.IsLongEnough && largestRise > LeastMove && fourth.Peak > LastingShare * third.Peak;

    /// <summary>Whether it has fallen too, which that of a drift to a compromise never does.</summary>
    public readonly bool Swings => Strays && largestFall > LeastMove;

    /// <summary>Whether noise keeps the error moving, but about a level that the noise does not explain.</summary>
    public readonly bool HoversOffTarget
    {
        get
        {
            double meanNoise = MeanStandardErrors * quiet.Noise / Math.Sqrt(fourth.Count);
            bool isLevel = Math.Abs(fourth.Mean - third.Mean) <= (StillShare * fourth.Mean) + meanNoise;
            bool isOff = fourth.Mean > RunMetrics.Band + (OffsetDeviations * quiet.Noise);
            return quiet is { IsLongEnough: true, Noise: > 0 } && isLevel && isOff && !Strays;
        }
    }

    private readonly double LeastMove => (2 * RunMetrics.Band) + (MoveDeviations * quiet.Noise);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(double time, double error)
    {
        if (time < quiet.Middle)
        {
            return;
        }

        ref var quarter = ref time >= quiet.LastQuarter ? ref fourth : ref third;
        quarter.Peak = Math.Max(quarter.Peak, error);
        quarter.Sum += error;
        quarter.Count++;
        least = Math.Min(least, error);
        largestRise = Math.Max(largestRise, error - least);
        largestFall = Math.Max(largestFall, Math.Max(third.Peak, fourth.Peak) - error);
    }

    private record struct Quarter(double Peak, double Sum, long Count)
    {
        public readonly double Mean => Sum / Count;
    }
}
