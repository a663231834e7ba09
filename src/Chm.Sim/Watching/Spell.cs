namespace Chm.Sim.Watching;

/// <summary>How long a condition has held without a break.</summary>
internal sealed class Spell
{
    private double since = double.NaN;

    /// <summary>NaN, which is longer than nothing, while the condition does not hold.</summary>
    public double Length { get; private set; } = double.NaN;

    public void Update(double time, bool holds)
    {
        if (!holds || double.IsNaN(since))
        {
            since = holds ? time : double.NaN;
        }

        Length = time - since;
    }
}
