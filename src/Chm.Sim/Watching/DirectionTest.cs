namespace Chm.Sim.Watching;

/// <summary>
/// Finds a reading that has gone far from its target against a saturated input, where the model has it go the other
/// way: a sensor that has come off, a reversed sign, or a load that the plant has no means to meet.
/// </summary>
internal sealed class DirectionTest(int signal, double range, ShadowModel model, Patience patience)
{
    /// <summary>
    /// No ordinary load drags a signal over this share of its range against all that an input can do.
    /// </summary>
    private const double LostShare = 0.25;

    private readonly ModelRun run = model.NewRun();
    private readonly Spell contradiction = new();
    private double firstReading;
    private double firstPrediction;
    private double firstTarget;

    /// <summary>Whether it has. No later reading can show that the cause is gone, so only a reset ends this.</summary>
    public bool HasFailed { get; private set; }

    public void Reset(in Evidence step)
    {
        run.Start(model.State);
        firstReading = step.Reading;
        firstPrediction = run.ValueOf(signal);
        firstTarget = step.Target;
        HasFailed = false;
    }

    public void Judge(in Evidence step)
    {
        if (HasFailed)
        {
            return;
        }

        bool isOffTarget = Math.Abs(step.Error) > patience.Small;
        bool hasSameTarget = Math.Abs(step.Target - firstTarget) <= patience.Small;
        bool isNearerThanBefore = Math.Abs(step.Error) < Math.Abs(firstTarget - firstReading) - patience.Small;
        if (!isOffTarget || !hasSameTarget || isNearerThanBefore)
        {
            Reset(step);
        }

        double towardsTarget = Math.CopySign(1, step.Error);
        double lost = towardsTarget * (firstReading - step.Reading);
        double promised = towardsTarget * (run.ValueOf(signal) - firstPrediction);
        bool hasCrossed = (firstTarget - firstReading) * towardsTarget < -patience.Small;
        bool contradicts = !hasCrossed && lost >= LostShare * range && promised >= patience.Large;
        contradiction.Update(step.Time, contradicts && step.IsSaturated);
        HasFailed = contradiction.Length >= patience.Wait();
    }
}
