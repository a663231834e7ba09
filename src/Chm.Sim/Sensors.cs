using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Sim;

/// <summary>What a controller sees of a simulated plant: measured states and outputs, with their noise.</summary>
internal sealed class Sensors(Dynamics plant, Schedule schedule)
{
    private readonly double[] noise = schedule.NoiseLevels(plant);
    private readonly int[] hidden = plant.States.IndicesWhere(x => !x.Measured);
    private RandomStream random;

    /// <summary>The last reading of each signal, as a controller takes it: NaN for a hidden state.</summary>
    public double[] Readings { get; } = new double[plant.Signals.Count];

    /// <summary>The noise in each of the last readings.</summary>
    public double[] Errors { get; } = new double[plant.Signals.Count];

    public bool SeeEveryState => hidden.Length == 0;

    /// <summary>Goes to the start of a run's own stream of noise.</summary>
    public void Start(long run) => random = new RandomStream(schedule.Seed, Draw.Noise, run);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(ReadOnlySpan<double> signals)
    {
        double[] readings = Readings;
        for (int s = 0; s < readings.Length; s++)
        {
            readings[s] = signals[s];
            if (noise[s] > 0)
            {
                Errors[s] = noise[s] * random.Normal();
                readings[s] += Errors[s];
            }
        }

        foreach (int s in hidden)
        {
            readings[s] = double.NaN;
        }
    }
}
