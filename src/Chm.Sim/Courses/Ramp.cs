namespace Chm.Sim.Courses;

/// <summary>A straight move between two values, which then stays at the second. With no length it is a step.</summary>
internal readonly record struct Ramp(double Start, double End, double From, double To)
{
    /// <summary>No value, at any time.</summary>
    public static Ramp None { get; } = new(double.NegativeInfinity, double.NegativeInfinity, double.NaN, double.NaN);

    /// <param name="time">The time.</param>
    /// <param name="slack">A time this close to the end counts as the end.</param>
    public double ValueAt(double time, double slack) =>
        time + slack >= End ? To : From + ((To - From) * (time - Start) / (End - Start));
}
