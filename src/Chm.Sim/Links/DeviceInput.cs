namespace Chm.Sim.Links;

/// <summary>One manipulated input of an outside plant: what was asked of it, and what it really is.</summary>
/// <param name="variable">The input.</param>
/// <param name="index">Its place among all the inputs.</param>
/// <param name="fallback">Where it is taken to stand until that is known.</param>
/// <param name="plausible">The read-backs that can be believed.</param>
internal sealed class DeviceInput(Input variable, int index, double fallback, PlausibleRange plausible)
{
    /// <summary>A read-back may be off by this share of the range, as when a device rounds to whole percent.</summary>
    private const double ToleratedShare = 0.006;

    /// <summary>A device may take a scan or two to show a write, so fewer misses in a row than this pass.</summary>
    private const int MissesToBeIgnored = 3;

    /// <summary>A write of this many tolerances from an ignored input shows for sure whether it was taken.</summary>
    private const double ProbeTolerances = 2;

    /// <summary>An actuator that gains this many tolerances in a step is slow, but not deaf.</summary>
    private const double LeastProgress = 0.1;

    /// <summary>A device that rounds coarsely seems deaf to small moves, so it is tried with this share.</summary>
    private const double WideProbeShare = 0.1;

    /// <summary>So seldom that a device which is switched back to auto hardly ever meets one.</summary>
    private const int MissesPerWideProbe = 30;

    private readonly double tolerance = ToleratedShare * (variable.High - variable.Low);

    // The last value asked for, and what the device could hold of it and of the one before. NaN after a failed write.
    private double asked = double.NaN;
    private double written = double.NaN;
    private double writtenBefore = double.NaN;

    private double lastReadBack = double.NaN;
    private double lastMiss = double.NaN;
    private string? flaw;
    private bool isJustWritten;
    private long missesInARow;
    private bool hasShownAFineMove;

    /// <summary>The move that a wide probe caused, to within which the device rounds; or else zero.</summary>
    private double rounding;

    public int Index => index;

    public string Name => variable.Name;

    /// <summary>What the plant really has, which may be out of range; NaN if that is not known.</summary>
    public double Actual { get; private set; } = double.NaN;

    /// <summary>
    /// Where a controller goes on from. While writes are taken this is not rounded, so moves below a count add up.
    /// </summary>
    public double Standing { get; private set; } = fallback;

    /// <summary>What is wrong with this step's read-back; null if nothing is, or the device never shows one.</summary>
    public string? Fault => HoldsLeftover ? null : flaw;

    /// <summary>Whether the register holds nonsense from before the first write, as one never set may.</summary>
    public bool HoldsLeftover => flaw is not null && double.IsNaN(asked);

    /// <summary>The last read-back, as the end of a sentence.</summary>
    public string ReadsBack =>
        double.IsNaN(Actual) ? "has no plausible read-back" : $"reads back as {Text.Number(Actual)}";

    /// <summary>Whether the device has ever shown this input.</summary>
    public bool IsReadBack => !double.IsNaN(lastReadBack);

    /// <summary>Whether the last read-back showed the last write, or the device never shows this input.</summary>
    public bool IsConfirmed { get; private set; } = true;

    /// <summary>Whether the device acknowledges writes and does not take them.</summary>
    public bool IsIgnored { get; private set; }

    /// <summary>Whether the last read-back was the first to show that writes are taken again.</summary>
    public bool HasJustResumed { get; private set; }

    private bool IsWideProbeDue => !hasShownAFineMove && (missesInARow + 1) % MissesPerWideProbe == 0;

    /// <summary>Compares a read-back with the last write.</summary>
    /// <param name="reading">NaN if there was none.</param>
    /// <param name="recorded">What the last step recorded, which is put right if the device shows otherwise.</param>
    public void TakeReadBack(double reading, ref double recorded)
    {
        HasJustResumed = false;
        flaw = double.IsNaN(reading) && !IsReadBack ? null : plausible.FaultOf(reading);
        if (!double.IsNaN(reading))
        {
            Compare(Math.Abs(reading - InRange(reading)) <= tolerance ? InRange(reading) : reading);
            recorded = isJustWritten || double.IsNaN(recorded) ? Actual : recorded;
        }
        else if (IsReadBack)
        {
            Actual = double.NaN;
            IsConfirmed = false;
        }

        isJustWritten = false;
    }

    /// <summary>The nearest value to a command that would be no bump if an ignoring device took it.</summary>
    public double Near(double command)
    {
        double reach = IsWideProbeDue ? WideProbeShare * (variable.High - variable.Low) : ProbeTolerances * tolerance;
        return Math.Clamp(command, lastMiss - reach - rounding, lastMiss + reach + rounding);
    }

    /// <summary>Whether a read-back of this value would show that an ignoring device has taken a write.</summary>
    public bool WouldShowAChange(double value) => Math.Abs(value - lastMiss) > tolerance;

    /// <param name="value">What was asked for.</param>
    /// <param name="held">What the device can hold of that.</param>
    public void NoteWrite(double value, double held)
    {
        asked = value;
        Standing = value;
        writtenBefore = written;
        written = held;
        isJustWritten = true;
        Actual = IsIgnored || flaw is not null ? Actual : held;
    }

    /// <summary>A write that failed may have arrived all the same, or in part.</summary>
    public void NoteFailedWrite(double held)
    {
        written = double.NaN;
        Actual = Actual == held ? held : double.NaN;
    }

    private void Compare(double reading)
    {
        IsConfirmed = Math.Abs(reading - written) <= tolerance;
        LearnRounding(reading);
        bool isTaken = IsConfirmed || Math.Abs(reading - written) <= rounding;
        if (isTaken)
        {
            missesInARow = 0;
            HasJustResumed = IsIgnored && WouldShowAChange(reading);
            IsIgnored &= !HasJustResumed;
        }
        else if (!double.IsNaN(written))
        {
            missesInARow = IsOnItsWay(reading) ? 0 : missesInARow + 1;
            HasJustResumed = IsIgnored && IsOneWriteBehind(reading);
            IsIgnored = (IsIgnored && !HasJustResumed) || missesInARow >= MissesToBeIgnored;
            lastMiss = InRange(reading);
        }

        Actual = flaw is null ? reading : double.NaN;
        if (flaw is null)
        {
            Standing = isTaken ? asked : InRange(reading);
        }

        lastReadBack = reading;
    }

    private void LearnRounding(double reading)
    {
        double move = Math.Abs(reading - lastReadBack);
        hasShownAFineMove |= IsConfirmed && move > 0 && move <= ProbeTolerances * tolerance;
        bool hasFollowed = move > tolerance && Math.Abs(reading - written) < Math.Abs(lastReadBack - written);
        if (IsIgnored && IsWideProbeDue && hasFollowed)
        {
            rounding = move;
        }
    }

    private double InRange(double value) => Math.Clamp(value, variable.Low, variable.High);

    private bool IsOnItsWay(double reading) =>
        IsOneWriteBehind(reading)
        || Math.Abs(lastReadBack - written) - Math.Abs(reading - written) > LeastProgress * tolerance;

    private bool IsOneWriteBehind(double reading) =>
        Math.Abs(reading - writtenBefore) <= tolerance && Math.Abs(reading - lastReadBack) > tolerance;
}
