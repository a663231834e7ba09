using System.Numerics;

namespace Chm.Control;

/// <summary>Frequencies from 0 to π/h, so close that a sampled plant's response turns little between them.</summary>
internal static class FrequencyGrid
{
    // Neighbours differ by these ratios: coarsely where the plant is flat, from this far below its slowest rate down.
    private const double FineRatio = 1.05, CoarseRatio = 1.4;
    private const double FlatBelow = 1e-3;

    // A dead time may turn this many radians between neighbours. After so many in all, a loop that has not rolled
    // off is unstable many times over.
    private const double DelayTurn = 0.1, FollowedTurn = 100;

    // A pair of poles with less damping has a peak too narrow for the fine ratio.
    private const double LightDamping = 0.2;

    // Frequencies round a peak start at this share of its width from it, and spread by this ratio.
    private const double NearestToPeak = 0.1, PeakRatio = 1.1;

    public static IEnumerable<double> For(SampledPlant plant)
    {
        double highest = Math.PI / plant.Step;
        var peaks = plant.Poles
            .Where(pole => pole.Imaginary > 0 && Math.Abs(pole.Real) < LightDamping * pole.Magnitude)
            .SelectMany(pole => RoundPeak(pole, plant));
        var inside = Sweep(plant, highest).Concat(peaks).Where(frequency => frequency > 0 && frequency < highest);
        return [0, .. inside.Distinct().Order(), highest];
    }

    private static IEnumerable<double> Sweep(SampledPlant plant, double highest)
    {
        double delay = plant.LongestDeadTime + plant.Step;
        double frequency = plant.Shift * (CoarseRatio - 1);
        while (frequency < highest)
        {
            yield return frequency;
            double ratio = frequency < FlatBelow * plant.SlowestRate ? CoarseRatio : FineRatio;
            double longestStride = frequency * delay < FollowedTurn ? DelayTurn / delay : highest;
            frequency = Math.Min(frequency * ratio, frequency + longestStride);
        }
    }

    private static IEnumerable<double> RoundPeak(Complex pole, SampledPlant plant)
    {
        // Sampling folds a fast mode down into the band.
        double centre = Math.Abs(Math.IEEERemainder(pole.Imaginary, 2 * Math.PI / plant.Step));
        double width = Math.Max(Math.Abs(pole.Real - plant.Shift), NearestToPeak * plant.Shift);
        yield return centre;
        for (double offset = NearestToPeak * width; offset < LightDamping * pole.Imaginary; offset *= PeakRatio)
        {
            yield return centre - offset;
            yield return centre + offset;
        }
    }
}
