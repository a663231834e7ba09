namespace Chm.Sim.Metrics;

/// <summary>For each signal, its largest distance so far from the same run under the benchmark controller.</summary>
internal sealed class SignalGaps(int signalCount)
{
    public double[] Values { get; } = new double[signalCount];

    /// <summary>Takes in how far a sample is from the benchmark's of the same time.</summary>
    public void Widen(Sample sample, Sample benchmark)
    {
        for (int s = 0; s < Values.Length; s++)
        {
            Values[s] = Math.Max(Values[s], Math.Abs(sample.SignalValues[s] - benchmark.SignalValues[s]));
        }
    }

    /// <summary>Takes in the gaps of other runs.</summary>
    public void Widen(SignalGaps others)
    {
        for (int s = 0; s < Values.Length; s++)
        {
            Values[s] = Math.Max(Values[s], others.Values[s]);
        }
    }
}
