namespace Chm.Sim.Watching;

/// <summary>How large a missing change must be to count against a reading, and how long the reading is given.</summary>
/// <param name="range">The width of the signal's range.</param>
/// <param name="habits">What its sensor has shown.</param>
/// <param name="step">The time between samples.</param>
/// <param name="model">Has the dead time and the time scale.</param>
/// <param name="responseTime">The user's own wait, which replaces every other.</param>
internal sealed class Patience(double range, SensorHabits habits, double step, ShadowModel model, double? responseTime)
{
    /// <summary>A sensor that works shows a change of this share of its range.</summary>
    private const double SmallShare = 0.02;

    /// <summary>No usable model is wrong about whether a change of this share happens at all.</summary>
    private const double LargeShare = 0.1;

    /// <summary>
    /// No ordinary load is worth more than this share of the range without ever showing in the reading.
    /// </summary>
    private const double GrossShare = 0.25;

    /// <summary>A change of less than a few counts may hide in one, or in a deadband.</summary>
    private const int LeastCounts = 4;

    /// <summary>The least wait, for lags and filters that the model leaves out.</summary>
    private const int LeastSteps = 10;

    /// <summary>A slow sensor may miss an update or two.</summary>
    private const int LeastUpdates = 3;

    public double Small => Math.Max(SmallShare * range, LeastCounts * habits.Resolution);

    public double Large => Math.Max(LargeShare * range, Small);

    public double Gross => Math.Max(GrossShare * range, Small);

    /// <summary>The wait after a change is overdue. The real dead time may be twice the model's.</summary>
    /// <param name="steps">The least number of steps.</param>
    /// <param name="time">The least time.</param>
    public double Wait(int steps = LeastSteps, double time = 0)
    {
        double leastSteps = Math.Max(steps, LeastUpdates * habits.UpdateSteps);
        return responseTime ?? (model.DeadTime + Math.Max(time, leastSteps * step));
    }

    /// <summary>
    /// Whether a large change is overdue. A plant that takes long to make it has long lags, so the reading is given
    /// as long again as the change took to grow from small to large, up to the model's own time to answer.
    /// </summary>
    public bool HasRunOut(Spell small, Spell large) =>
        large.Length >= Wait(time: Math.Min(small.Length - large.Length, model.TimeScale));
}
