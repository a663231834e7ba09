namespace Chm.Identification.Logs;

/// <summary>Consecutive rows of an episode over which the states and inputs are known throughout.</summary>
/// <param name="Episode">The episode.</param>
/// <param name="From">The first row.</param>
/// <param name="To">The last row.</param>
internal sealed record Stretch(Episode Episode, int From, int To)
{
    /// <summary>The number of steps from one row to the next.</summary>
    public int Intervals => To - From;

    /// <summary>Cuts the stretch into pieces of at most so many intervals.</summary>
    public IEnumerable<Stretch> Split(int longest)
    {
        for (int from = From; from < To; from += longest)
        {
            yield return new Stretch(Episode, from, Math.Min(To, from + longest));
        }
    }
}
