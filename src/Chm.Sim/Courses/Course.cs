namespace Chm.Sim.Courses;

/// <summary>
/// A target or a measured disturbance as a function of time. It is as the last event left it, until its column of the
/// profile begins. An event after that ends the profile for this variable.
/// </summary>
/// <param name="profile">Its column, if it has one.</param>
/// <param name="slack">Times this close count as the same.</param>
internal sealed class Course(ProfileColumn? profile, double slack)
{
    private Ramp ramp;

    /// <summary>Null once an event has taken over.</summary>
    private ProfileColumn? column;

    /// <summary>The time from which it stays as it is, unless an event comes.</summary>
    public double End => Math.Max(ramp.End, column?.End ?? double.NegativeInfinity);

    /// <summary>Forgets every event.</summary>
    public void Reset()
    {
        ramp = Ramp.None;
        column = profile;
    }

    public void Follow(Ramp next)
    {
        ramp = next;
        if (next.Start > column?.Start + slack)
        {
            column = null;
        }
    }

    /// <summary>NaN until an event or the profile has given it a value.</summary>
    public double ValueAt(double time) =>
        column is not null && time + slack >= column.Start ? column.ValueAt(time, slack) : ramp.ValueAt(time, slack);
}
