using Chm.Core.Tables;
using Chm.Identification.Koopman;

namespace Chm.Tests.Identification.Trajectories;

/// <summary>
/// A log of the lag dT/dt = (K·Q − (T − room))/τ from its exact solution, for tests to change one thing in.
/// Its rows are one second apart, and Q steps to random levels.
/// </summary>
internal sealed record Lag
{
    public const double Gain = 0.4;
    public const double Tau = 20;
    public const string Equation = "(K*Q - (T - 20))/tau";

    private const int RowsPerLevel = 30;

    public int Rows { get; init; } = 300;

    public int Seed { get; init; } = 1;

    public double Room { get; init; } = 20;

    public double Start { get; init; } = 30;

    /// <summary>The standard deviation of the sensor's noise.</summary>
    public double Noise { get; init; } = 0.05;

    /// <summary>The correlation of that noise from one row to the next.</summary>
    public double NoiseMemory { get; init; }

    /// <summary>The standard deviation of a slow wander of the room's temperature, which is not logged.</summary>
    public double Disturbance { get; init; }

    /// <summary>The physics with K, tau and any other parameters to find.</summary>
    public static Dynamics Family(string equation = Equation, params Parameter[] others) => Dynamics.Parse(
        [new State("T", 20, 60)],
        [new Input("Q", 0, 100)],
        Map(("T", equation)),
        [new Parameter("K", 0.05, 2), new Parameter("tau", 2, 200), .. others]);

    /// <summary>Both estimates are within 2% of the truth.</summary>
    public static void AssertFound(KoopmanFit fit)
    {
        Close.Relative(Gain, fit.Estimates["K"].Value, 0.02);
        Close.Relative(Tau, fit.Estimates["tau"].Value, 0.02);
    }

    public Table Table() => Chm.Core.Tables.Table.FromColumns(Columns());

    /// <summary>The columns t, Q and T.</summary>
    public Dictionary<string, double[]> Columns()
    {
        const double DisturbanceMemory = 0.98;
        var random = new Random(Seed);
        double[] levels = [.. Enumerable.Range(0, (Rows / RowsPerLevel) + 1).Select(_ => random.Uniform(0, 100))];
        double[] heat = [.. Enumerable.Range(0, Rows).Select(row => levels[row / RowsPerLevel])];
        double[] noise = Wander(random, Noise, NoiseMemory);
        double[] disturbance = Wander(random, Disturbance, DisturbanceMemory);

        double[] readings = new double[Rows];
        double temperature = Start;
        for (int row = 0; row < Rows; row++)
        {
            readings[row] = temperature + noise[row];
            double rest = Room + disturbance[row] + (Gain * heat[row]);
            temperature = rest + ((temperature - rest) * Math.Exp(-1 / Tau));
        }

        double[] time = [.. Enumerable.Range(0, Rows).Select(row => (double)row)];
        return Map(("t", time), ("Q", heat), ("T", readings));
    }

    /// <summary>A stationary first-order autoregression.</summary>
    private double[] Wander(Random random, double deviation, double memory)
    {
        double[] values = new double[Rows];
        values[0] = deviation * random.Normal();
        for (int row = 1; row < Rows; row++)
        {
            values[row] = (memory * values[row - 1]) + (deviation * Math.Sqrt(1 - (memory * memory)) * random.Normal());
        }

        return values;
    }
}
