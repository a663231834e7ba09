using Chm.Control;

namespace Chm.Sim.Metrics;

/// <summary>A loop that has come to rest away from a target.</summary>
/// <param name="Signal">The signal that is furthest from its target.</param>
/// <param name="Value">Where it rests.</param>
/// <param name="Target">Where it should.</param>
/// <param name="Bound">A bound that an input rests on, such as <c>Q ≤ 100</c>; null if there is none.</param>
/// <param name="IsAvoidable">Whether the plant can rest at all its targets, with its inputs within range.</param>
internal sealed record Offset(Variable Signal, double Value, double Target, string? Bound, bool IsAvoidable)
{
    /// <summary>The offset in a sample that has one.</summary>
    public static Offset In(Sample sample, Dynamics system)
    {
        // MaxBy ranks the NaN of a signal with no target below every number.
        int worst = Enumerable.Range(0, system.Signals.Count).MaxBy(Distance);
        string? bound = system.Manipulated.Select(BoundOf).FirstOrDefault(name => name is not null);
        return new Offset(
            system.Signals[worst], sample.SignalValues[worst], sample.Targets[worst], bound, !sample.TargetsConflict);

        double Distance(int s) => Math.Abs(sample.SignalValues[s] - sample.Targets[s]) / system.Signals[s].HalfRange;

        string? BoundOf(int k)
        {
            var input = system.Inputs[k];
            double value = sample.InputValues[k];
            bool isAtBound = value == input.Low || value == input.High;
            return isAtBound ? NamedBounds.Describe(input, value, value == input.High) : null;
        }
    }
}
