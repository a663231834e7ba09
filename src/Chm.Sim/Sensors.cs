using System.Runtime.CompilerServices;
using Chm.Core.Numerics;

namespace Chm.Sim;

/// <summary>What a controller sees of a simulated plant: each measured state, with the schedule's noise.</summary>
internal sealed class Sensors(Dynamics plant, Schedule schedule)
{
    private readonly double[] noise = schedule.NoiseLevels(plant);
    private readonly int[] hidden = plant.States.IndicesWhere(x => !x.Measured);
    private RandomStream random;

    /// <summary>The last readings, as a controller takes them: NaN for a state that is not measured.</summary>
    public double[] Readings { get; } = new double[plant.StateCount];

    public bool SeeEveryState => hidden.Length == 0;

    /// <summary>Goes to the start of a run's own stream of noise.</summary>
    public void Start(long run) => random = new RandomStream(schedule.Seed, Draw.Noise, run);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Read(ReadOnlySpan<double> state)
    {
        double[] readings = Readings;
        for (int s = 0; s < readings.Length; s++)
        {
            readings[s] = noise[s] > 0 ? state[s] + (noise[s] * random.Normal()) : state[s];
        }

        foreach (int s in hidden)
        {
            readings[s] = double.NaN;
        }
    }
}
