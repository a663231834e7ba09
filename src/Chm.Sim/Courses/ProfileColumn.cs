using Chm.Core.Delays;

namespace Chm.Sim.Courses;

/// <summary>One variable's rows in a profile. It keeps the value of its last row.</summary>
internal sealed class ProfileColumn(double[] times, double[] values, Between between)
{
    private readonly DelayLine line = DelayLine.FromLog(times, values, between);

    public double Start => times[0];

    public double End => times[^1];

    /// <param name="time">A time no earlier than the <see cref="Start"/>.</param>
    /// <param name="slack">A time this close to a row counts as that row's.</param>
    public double ValueAt(double time, double slack)
    {
        var knot = line[line.KnotAt(time + slack)];
        return knot.ValueAt(Math.Max(time, knot.Time));
    }
}
