namespace Chm.Sim.Watching;

/// <summary>Finds a reading that repeats exactly when it should not. Standing still is no fault by itself.</summary>
internal sealed class FreezeTest(Standstill standstill, SensorHabits habits, Patience patience, bool hasModel)
{
    /// <summary>A reading that noise changes at three steps in four does not repeat this often by chance.</summary>
    private const int LivelySteps = 30;

    /// <summary>The wait of a quiet sensor at a saturated input, if the model expects only a small change.</summary>
    private const int SmallChangeSteps = 100;

    /// <summary>The same with no model, when nothing is known of the plant's dead time.</summary>
    private const int NoModelSteps = 600;

    /// <summary>A frozen reading may flicker in its last digit, so it must move more than this many counts.</summary>
    private const double FlickerCounts = 1.5;

    private readonly Spell owesSmall = new();
    private readonly Spell owesLarge = new();
    private readonly Spell pushed = new();
    private readonly Spell pushedToBound = new();
    private double frozenAt;

    /// <summary>
    /// Whether an experiment relies on the reading's limits. Nothing then aims at a target or drives an input to its
    /// bound, so every move of the inputs calls for an answer.
    /// </summary>
    public bool IsGuard { get; set; }

    /// <summary>Whether the reading is frozen. It stays so until it moves by more than a flicker.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>When the reading last changed.</summary>
    public double Since => standstill.Since;

    public void Reset(in Evidence step)
    {
        standstill.Begin(step.Time, step.Reading, step.Inputs);
        HasFailed = false;
    }

    public void Judge(in Evidence step)
    {
        bool hasChanged = step.Reading != standstill.Reading;
        if (hasChanged)
        {
            standstill.BeginAfterChange(step.Time, step.Reading, step.Inputs);
        }
        else
        {
            standstill.Continue(step.Time, step.Inputs);
        }

        double owed = Owed(step);
        bool canPredict = hasModel && !standstill.HasLostTheModel;
        bool isOffTarget = !hasChanged && Math.Abs(step.Error) > habits.Resolution;
        bool isDrivenToBound = standstill.HaveInputsMoved && step.IsSaturated && Math.Abs(step.Error) > 0;
        bool isTested = IsGuard && standstill.HaveInputsMoved;

        // Near its target, a reading may be still because the controller is keeping up with a growing load.
        bool isNearTarget = Math.Abs(step.Error) <= patience.Small;
        owesSmall.Update(step.Time, owed >= patience.Small);
        owesLarge.Update(step.Time, owed >= (isNearTarget ? patience.Gross : patience.Large));
        pushed.Update(step.Time, isTested || (isOffTarget && (standstill.HaveInputsMoved || step.IsSaturated)));
        pushedToBound.Update(step.Time, (isTested || isDrivenToBound) && (!canPredict || owed >= patience.Small));

        bool isOverdue = patience.HasRunOut(owesSmall, owesLarge) && !IsAtRestOnTarget(step);
        bool hasLostItsNoise = habits.IsLively && pushed.Length >= patience.Wait(LivelySteps);
        bool defiesTheBound = pushedToBound.Length >= patience.Wait(canPredict ? SmallChangeSteps : NoModelSteps);
        bool isStillFrozen = HasFailed && Math.Abs(step.Reading - frozenAt) <= FlickerCounts * habits.Resolution;
        frozenAt = isStillFrozen ? frozenAt : step.Reading;
        HasFailed = isStillFrozen || (!hasChanged && (isOverdue || hasLostItsNoise || defiesTheBound));
    }

    /// <summary>
    /// An input that was saturated when the reading stopped cannot move, and is the worst case of all.
    /// </summary>
    private double Owed(in Evidence step)
    {
        double unfinished = step.IsSaturated ? standstill.Unfinished(step.Time) : 0;
        bool wasNearingTarget = unfinished * step.Error > 0;
        return Math.Max(standstill.Owed, wasNearingTarget ? Math.Abs(unfinished) : 0);
    }

    /// <summary>
    /// The model of an integrating or unstable plant drifts without end from the least offset of an input.
    /// </summary>
    private bool IsAtRestOnTarget(in Evidence step) =>
        Math.Abs(step.Error) <= habits.Resolution
        && !step.IsSaturated
        && step.Time - standstill.LastMove > owesLarge.Length;
}
