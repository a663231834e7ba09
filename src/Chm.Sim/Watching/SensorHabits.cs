namespace Chm.Sim.Watching;

/// <summary>
/// What a sensor's readings have shown of its resolution, its pace and its noise. Only changes are learnt from, so a
/// sensor that freezes keeps the habits that it had.
/// </summary>
/// <param name="range">The width of the signal's range.</param>
internal sealed class SensorHabits(double range)
{
    /// <summary>A least change above this share of the range was a jump of the plant, and no count.</summary>
    private const double CoarsestShare = 0.05;

    /// <summary>A least wait of more steps than this was a plant at rest, and no slow sensor.</summary>
    private const int SlowestUpdate = 300;

    /// <summary>The weight of the latest change in the averages, which so remember about twenty.</summary>
    private const double Weight = 0.05;

    /// <summary>White noise turns at two steps in three. A plant's own motion hardly ever does.</summary>
    private const double NoisyTurnShare = 0.35;

    /// <summary>Noise of a few counts seldom repeats a reading.</summary>
    private const double LivelyChangeShare = 0.75;

    /// <summary>A loop that hunts across the edge of a count also turns at every step, but by just one.</summary>
    private const double LivelyCounts = 1.2;

    /// <summary>A change of white noise averages 1.13 σ, and one that turns a little more.</summary>
    private const double TurnsPerDeviation = 1.1;

    private double last = double.NaN;
    private double lastChange;
    private long stepsSinceChange;
    private double leastChange = double.PositiveInfinity;
    private double leastWait = double.PositiveInfinity;
    private double turnShare;
    private double changeShare;
    private double turnSize;

    /// <summary>One count; zero until the reading has changed.</summary>
    public double Resolution => double.IsFinite(leastChange) ? Math.Min(leastChange, CoarsestShare * range) : 0;

    /// <summary>The steps from one new reading to the next; zero until that has been seen.</summary>
    public double UpdateSteps => double.IsFinite(leastWait) ? Math.Min(leastWait, SlowestUpdate) : 0;

    /// <summary>The standard deviation of the noise, roughly.</summary>
    public double Noise => turnShare > NoisyTurnShare ? turnSize / turnShare / TurnsPerDeviation : 0;

    /// <summary>
    /// Whether noise changes the reading at nearly every step, so that many repeats cannot be chance.
    /// </summary>
    public bool IsLively => changeShare > LivelyChangeShare && Noise > LivelyCounts * Resolution;

    public void Learn(double reading)
    {
        double change = reading - last;
        last = reading;
        stepsSinceChange++;
        if (change == 0 || double.IsNaN(change))
        {
            return;
        }

        bool turns = change * lastChange < 0;
        turnShare += Weight * ((turns ? 1 : 0) - turnShare);
        turnSize += Weight * ((turns ? Math.Abs(change) : 0) - turnSize);
        changeShare += Weight * ((stepsSinceChange == 1 ? 1 : 0) - changeShare);
        leastChange = Math.Min(leastChange, Math.Abs(change));
        leastWait = lastChange == 0 ? leastWait : Math.Min(leastWait, stepsSinceChange);
        lastChange = change;
        stepsSinceChange = 0;
    }
}
