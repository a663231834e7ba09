using System.Numerics;

namespace Chm.Control;

/// <summary>The worst that some gains do at any operating point, on each plant's own grid of frequencies.</summary>
internal sealed class LoopPeaks
{
    // An integral that leaves more than this share of a steady error is too slow for the contour to tell its sign.
    private const double LargestOffset = 0.01;

    private readonly PidGains[] gains;

    // The squares of the peaks.
    private readonly double[] sensitivity, resonance;

    public LoopPeaks(SampledPlant[] plants, PidGains[] gains)
    {
        this.gains = gains;
        sensitivity = new double[gains.Length];
        resonance = new double[gains.Length];
        foreach (var plant in plants)
        {
            SweepTogether(plant);

            // An unstable plant may well need all of its loops at once.
            if (gains.Length > 1 && plant.UnstablePoles == 0)
            {
                SweepEachAlone(plant);
            }
        }
    }

    /// <summary>The number of unstable poles, with those that may be.</summary>
    public int UnstablePoles { get; private set; }

    /// <summary>The number of loops that would be unstable if the others were opened.</summary>
    public int UnstableAlone { get; private set; }

    /// <summary>The peak of |S| for a loop, with the others closed or open.</summary>
    public double Sensitivity(int loop) => Math.Sqrt(sensitivity[loop]);

    /// <summary>The peak of |T| for a loop, with the others closed.</summary>
    public double Resonance(int loop) => Math.Sqrt(resonance[loop]);

    private void SweepTogether(SampledPlant plant)
    {
        int loops = gains.Length;
        var matrix = new Complex[loops * loops];
        var winding = default(Winding);
        foreach (var point in plant.Points)
        {
            winding.Add(point.Close(gains, matrix));
            for (int i = 0; i < loops; i++)
            {
                var own = matrix[i * (loops + 1)];
                sensitivity[i] = Math.Max(sensitivity[i], ComplexMatrices.Power(own));
                resonance[i] = Math.Max(resonance[i], ComplexMatrices.Power(1 - own));
                bool leavesOffset = point.Frequency == 0 && gains[i].Ki != 0 && own.Magnitude > LargestOffset;
                UnstablePoles += leavesOffset ? 1 : 0;
            }
        }

        UnstablePoles += winding.UnstablePoles(plant.UnstablePoles);
    }

    private void SweepEachAlone(SampledPlant plant)
    {
        for (int i = 0; i < gains.Length; i++)
        {
            var winding = default(Winding);
            double nearest = double.PositiveInfinity;
            foreach (var point in plant.Points)
            {
                var distance = point.CloseAlone(gains, i);
                winding.Add(distance);
                nearest = Math.Min(nearest, ComplexMatrices.Power(distance));
            }

            if (winding.UnstablePoles(whenOpen: 0) > 0)
            {
                UnstableAlone++;
            }
            else
            {
                sensitivity[i] = Math.Max(sensitivity[i], 1 / nearest);
            }
        }
    }
}
