namespace Chm.Sim.Watching;

/// <summary>What the sensors' tests share about one step of one signal.</summary>
/// <param name="Time">The time.</param>
/// <param name="Reading">The signal's reading.</param>
/// <param name="Target">Its target; NaN if it has none.</param>
/// <param name="Inputs">The inputs as they have stood until now.</param>
/// <param name="IsSaturated">Whether any manipulated input is at a bound.</param>
internal readonly record struct Evidence(double Time, double Reading, double Target, double[] Inputs, bool IsSaturated)
{
    public double Error => Target - Reading;
}
