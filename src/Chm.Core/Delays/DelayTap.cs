namespace Chm.Core.Delays;

/// <summary>
/// Reads a <see cref="DelayLine"/> at one delay as time moves forward. It stays on one knot until it is told to pass
/// a break, so an integrator sees a smooth signal on each side of every break.
/// </summary>
internal sealed class DelayTap(DelayLine line, double delay)
{
    private long number = line.Oldest;
    private Knot knot = line[line.Oldest];

    /// <summary>The dead time. After a change, <see cref="Seek"/> must come before any reading.</summary>
    public double Delay { get; set; } = delay;

    /// <summary>When the delayed signal next leaves its present knot.</summary>
    public double NextBreak => number < line.Latest ? line[number + 1].Time + Delay : double.PositiveInfinity;

    /// <summary>Moves to the knot that is in force at a time.</summary>
    public void Seek(double time)
    {
        number = line.KnotAt(time - Delay);
        knot = line[number];
    }

    public void PassBreak()
    {
        number++;
        knot = line[number];
    }

    public double ValueAt(double time) => knot.ValueAt(time - Delay);

    public double SlopeAt(double time) => knot.SlopeAt(time - Delay);
}
