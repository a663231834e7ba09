namespace Chm.Sim.Watching;

/// <summary>
/// Finds a reading that shows only noise, away from its target, though an input has been driven to its bound. A load
/// that grows as fast as the input looks the same for a while, so the plant is given its whole time to answer.
/// </summary>
internal sealed class StuckTest(Standstill standstill, SensorHabits habits, Patience patience, double timeScale)
{
    /// <summary>No single reading is this many σ from the truth.</summary>
    private const double OutlierDeviations = 5;

    /// <summary>The weight of a reading in the level, whose noise is then under a quarter of the readings'.</summary>
    private const double Weight = 0.1;

    /// <summary>Two levels of one value differ by less than this many of the readings' σ.</summary>
    private const double BandDeviations = 2;

    /// <summary>The missing change must be this many bands, or it might have hidden in the noise.</summary>
    private const double LeastBands = 10;

    private readonly Spell owesSmall = new();
    private readonly Spell owesLarge = new();
    private readonly Spell saturated = new();
    private double firstTarget;

    /// <summary>The smoothed reading.</summary>
    private double level = double.NaN;

    /// <summary>
    /// Whether the reading came to its level by drifting away from the target, as it does under a load.
    /// </summary>
    private bool hasLostGround;

    /// <summary>Whether the reading is stuck. It stays so until it has clearly moved.</summary>
    public bool HasFailed { get; private set; }

    public double Since => standstill.Since;

    public void Reset(in Evidence step)
    {
        level = double.IsNaN(level) ? step.Reading : level;
        standstill.Begin(step.Time, level, step.Inputs);
        firstTarget = step.Target;
        hasLostGround = false;
        HasFailed = false;
    }

    public void Judge(in Evidence step)
    {
        double outlier = OutlierDeviations * habits.Noise;
        bool hasJumped = Math.Abs(step.Reading - level) > outlier;
        level = hasJumped ? step.Reading : double.Lerp(level, step.Reading, Weight);

        double band = BandDeviations * habits.Noise;
        double moved = Math.Abs(level - standstill.Reading);
        if (HasFailed && moved <= outlier + patience.Small)
        {
            return;
        }

        bool isOffTarget = Math.Abs(step.Target - level) > outlier;
        bool hasSameTarget = Math.Abs(step.Target - firstTarget) <= patience.Small;
        if (band > 0 && moved <= band && isOffTarget && hasSameTarget)
        {
            standstill.Continue(step.Time, step.Inputs);
        }
        else
        {
            bool isFurtherOff = Math.Abs(step.Target - level) > Math.Abs(step.Target - standstill.Reading);
            Reset(step);
            hasLostGround = isFurtherOff && isOffTarget && hasSameTarget && !hasJumped;
        }

        double owed = hasLostGround ? 0 : standstill.Owed;
        owesSmall.Update(step.Time, owed >= patience.Small);
        owesLarge.Update(step.Time, owed >= Math.Max(patience.Large, LeastBands * band));
        saturated.Update(step.Time, step.IsSaturated);
        HasFailed = patience.HasRunOut(owesSmall, owesLarge) && saturated.Length >= patience.Wait(time: timeScale);
    }
}
