namespace Chm.Sim.Links;

/// <summary>
/// What a fault does to an outside plant. The inputs are held for a time, and then the fallback is written at every
/// step until control resumes. A fault that comes straight back has to stay away twice as long each time, so that the
/// inputs do not chatter. A plant that was never written to is left alone.
/// </summary>
internal sealed class Interlock(DeviceOptions options, Schedule schedule, DeviceInputs inputs, DeviceJournal journal)
{
    /// <summary>Control that lasts fewer steps than this between two fallbacks was not worth resuming.</summary>
    private const int RelapseSteps = 20;

    /// <summary>A link that has been mended is still taken up within this many steps.</summary>
    private const int LongestProbation = 256;

    private readonly double holdTime = (options.HoldSteps * schedule.Step) - schedule.Slack;

    // The fault that is going on now.
    private double? faultBegan;
    private string? lastCause;

    private bool hasControlled;
    private double resumedAt = double.NegativeInfinity;
    private int goodStepsNeeded = 1;
    private int goodSteps;

    public bool IsFallingBack { get; private set; }

    /// <summary>Counts a step with good readings, and says whether there have been enough in a row.</summary>
    public bool AllowsControl()
    {
        goodSteps = Math.Min(goodSteps + 1, LongestProbation);
        return !IsFallingBack || goodSteps >= goodStepsNeeded;
    }

    /// <summary>An operator who gives an order knows of the fault, and is not kept waiting.</summary>
    public void EndProbation() => goodStepsNeeded = 1;

    public void NoteControl(Sample step)
    {
        if (faultBegan is not null || !hasControlled)
        {
            string state = step.Mode == DeviceMode.Auto ? "controlling" : $"no fault; in {Order.NameOf(step.Mode)}";
            journal.Say(options.DryRun ? $"{state} (dry run: nothing is written)" : state);
        }

        resumedAt = IsFallingBack ? step.Time : resumedAt;
        hasControlled = true;
        IsFallingBack = false;
        faultBegan = null;
        lastCause = null;
    }

    /// <summary>Notes that control's own write failed, which may have moved some inputs from the fallback.</summary>
    public void NoteFailedAttempt()
    {
        if (IsFallingBack)
        {
            LengthenProbation();
        }
    }

    /// <param name="cause">The fault.</param>
    /// <param name="step">Has the mode, and the time at which the step was due.</param>
    /// <param name="now">The time by the clock, which is later if the step had to wait for a reply.</param>
    public void HoldOrFallBack(string cause, Sample step, double now)
    {
        goodSteps = 0;
        bool isNews = cause != lastCause;
        lastCause = cause;
        if (!inputs.HaveBeenWritten)
        {
            SayIf(isNews, "waiting, and writing nothing", cause);
            return;
        }

        faultBegan ??= step.Time;
        bool isHoldOver = Math.Max(step.Time, now) - faultBegan >= holdTime;
        if (!IsFallingBack && (isHoldOver || step.Mode == DeviceMode.Fallback))
        {
            BeginFallback(faultBegan.Value);
            isNews = true;
        }

        SayIf(isNews, IsFallingBack ? "falling back" : "holding the inputs", cause);
        if (IsFallingBack)
        {
            KeepFallingBack();
        }
    }

    /// <summary>
    /// A write that fails is tried again at the next step, and its cause is the fault's own or shows next.
    /// </summary>
    public void KeepFallingBack() => _ = inputs.WriteFallback();

    private void BeginFallback(double began)
    {
        IsFallingBack = true;
        if (began - resumedAt < RelapseSteps * schedule.Step)
        {
            LengthenProbation();
        }
        else
        {
            goodStepsNeeded = 1;
        }
    }

    private void LengthenProbation() => goodStepsNeeded = Math.Min(2 * goodStepsNeeded, LongestProbation);

    private void SayIf(bool isNews, string action, string cause)
    {
        if (isNews)
        {
            journal.Say($"{action}: {cause}");
        }
    }
}
