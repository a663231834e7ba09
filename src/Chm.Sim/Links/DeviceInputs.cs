namespace Chm.Sim.Links;

/// <summary>
/// The inputs of an outside plant. Every write goes through here, and is checked against the next read-back. A method
/// that returns a string returns the cause of its fault, or null if it had none.
/// </summary>
internal sealed class DeviceInputs
{
    /// <summary>The fallback is tried a few times at the exit, since the connection may have to be remade.</summary>
    private const int ExitAttempts = 3;

    private readonly Dynamics system;
    private readonly IDevice device;
    private readonly DeviceJournal journal;
    private readonly bool isDryRun;
    private readonly double[] fallback;
    private readonly double[] trial;

    // At the disturbances' places: this step's readings, with NaN for none, and the last that were believed.
    private readonly double[] disturbances;
    private readonly double[] lastDisturbances;

    private bool hasWriteFailed;
    private FallbackProgress progress;

    public DeviceInputs(Dynamics system, IDevice device, DeviceOptions options, DeviceJournal journal)
    {
        this.system = system;
        this.device = device;
        this.journal = journal;
        isDryRun = options.DryRun;
        fallback = options.FallbackInputs(system);
        trial = new double[system.InputCount];
        disturbances = new double[system.InputCount];
        lastDisturbances = [.. system.NominalInput];
        var plausible = options.PlausibleRanges(system)[system.Signals.Count..];
        Manipulated = Array.ConvertAll(
            system.Manipulated, k => new DeviceInput(system.Inputs[k], k, fallback[k], plausible[k]));
    }

    /// <summary>How far the log has told of the fallback that is being written.</summary>
    private enum FallbackProgress
    {
        None,
        Sent,
        Doubted,
        Confirmed,
    }

    public DeviceInput[] Manipulated { get; }

    /// <summary>
    /// Whether a write has been tried, or would have been in a dry run. Until then the plant is not ours.
    /// </summary>
    public bool HaveBeenWritten { get; private set; }

    public bool AreReadBack => Array.Exists(Manipulated, static input => input.IsReadBack);

    public bool AreAllKnown => Array.TrueForAll(Manipulated, static input => !double.IsNaN(input.Actual));

    public DeviceInput? Ignored => Array.Find(Manipulated, static input => input.IsIgnored);

    public string? ReadBackFault => Array.Find(Manipulated, static input => input.Fault is not null)?.Fault;

    private DeviceInput? Unconfirmed => Array.Find(Manipulated, static input => !input.IsConfirmed);

    /// <param name="readings">Every input's reading; NaN where there is none.</param>
    /// <param name="recorded">The last step's inputs, which are put right where the device shows otherwise.</param>
    public void TakeReadBack(double[] readings, double[] recorded)
    {
        for (int k = 0; k < readings.Length; k++)
        {
            disturbances[k] = readings[k];
            lastDisturbances[k] = double.IsNaN(readings[k]) ? lastDisturbances[k] : readings[k];
        }

        foreach (var input in Manipulated)
        {
            bool wasIgnored = input.IsIgnored;
            bool heldLeftover = input.HoldsLeftover;
            input.TakeReadBack(readings[input.Index], ref recorded[input.Index]);
            if (input.HoldsLeftover && !heldLeftover && !double.IsNaN(readings[input.Index]))
            {
                journal.NoteLeftover(input.Name, readings[input.Index]);
            }

            if (input.IsIgnored != wasIgnored)
            {
                journal.NoteIgnoring(input);
            }
        }

        ReportFallback();
    }

    public void CopyStandingTo(double[] inputs)
    {
        lastDisturbances.CopyTo(inputs, 0);
        foreach (var input in Manipulated)
        {
            inputs[input.Index] = input.Standing;
        }
    }

    public void CopyActualTo(double[] inputs)
    {
        disturbances.CopyTo(inputs, 0);
        foreach (var input in Manipulated)
        {
            inputs[input.Index] = input.Actual;
        }
    }

    /// <summary>
    /// Before control begins, and after a write has failed, finds whether the device takes all that control writes.
    /// It moves no input, so a device that goes on refusing sees no pulses.
    /// </summary>
    /// <param name="isFallingBack">
    /// Whether the fallback is being written. If that failed, an input that is not read back may have taken it unseen.
    /// </param>
    public string? TryOut(bool isFallingBack)
    {
        if (hasWriteFailed)
        {
            CopyStandingTo(trial);
            return Send(isFallingBack ? fallback : trial, isFallback: false);
        }

        try
        {
            if (!HaveBeenWritten && !isDryRun)
            {
                device.Prepare();
            }

            return null;
        }
        catch (IOException error)
        {
            return error.Message;
        }
    }

    /// <summary>
    /// Keeps the command of an ignored input near its real value, so that the device resumes smoothly.
    /// </summary>
    public void KeepNearIgnored(double[] command)
    {
        foreach (var input in Manipulated)
        {
            int k = input.Index;
            if (input.IsIgnored && input.WouldShowAChange(device.AsWritten(k, input.Near(command[k]))))
            {
                command[k] = input.Near(command[k]);
            }
        }
    }

    public string? Write(double[] command)
    {
        progress = FallbackProgress.None;
        return Send(command, isFallback: false);
    }

    public string? WriteFallback()
    {
        string? fault = Send(fallback, isFallback: true);
        if (fault is null && progress == FallbackProgress.None)
        {
            progress = FallbackProgress.Sent;
            if (isDryRun || !AreReadBack)
            {
                ConfirmFallback();
            }
        }

        return fault;
    }

    /// <summary>Writes the fallback for the last time, and waits for the device to show it.</summary>
    /// <param name="awaitScan">Waits until the device has had time to show a write, or to undo it.</param>
    public string? LeaveAtFallback(Action awaitScan)
    {
        if (isDryRun || !HaveBeenWritten)
        {
            journal.Say(isDryRun ? "stopped" : "stopped; nothing was written");
            return null;
        }

        string? fault = null;
        for (int attempt = 0; attempt < ExitAttempts; attempt++)
        {
            if (attempt > 0)
            {
                awaitScan();
            }

            fault = Send(fallback, isFallback: true) ?? AwaitConfirmation(awaitScan);
            if (fault is null)
            {
                journal.Say("stopped; fallback written");
                return null;
            }
        }

        journal.Say($"stopped; the fallback could NOT be written: {fault}");
        return fault;
    }

    private static string Doubt(DeviceInput input) => $"it is not confirmed, since {input.Name} {input.ReadsBack}";

    private string? Send(double[] values, bool isFallback)
    {
        HaveBeenWritten = true;
        if (isDryRun)
        {
            return null;
        }

        string? fault = null;
        try
        {
            device.Write(values, isFallback);
        }
        catch (IOException error)
        {
            fault = error.Message;
        }

        // The fallback leaves the heartbeat out, so its success says nothing of control's writes.
        hasWriteFailed = fault is not null || (isFallback && hasWriteFailed);
        foreach (var input in Manipulated)
        {
            double held = device.AsWritten(input.Index, values[input.Index]);
            if (fault is null)
            {
                input.NoteWrite(values[input.Index], held);
            }
            else
            {
                input.NoteFailedWrite(held);
            }
        }

        return fault;
    }

    private void ReportFallback()
    {
        if (progress is FallbackProgress.None or FallbackProgress.Confirmed)
        {
            return;
        }

        if (Unconfirmed is not { } input)
        {
            ConfirmFallback();
        }
        else if (progress == FallbackProgress.Sent)
        {
            progress = FallbackProgress.Doubted;
            journal.Say($"the fallback was sent, but {Doubt(input)}");
        }
    }

    private void ConfirmFallback()
    {
        progress = FallbackProgress.Confirmed;
        journal.Say(isDryRun ? "fallback would be written" : "fallback written");
    }

    private string? AwaitConfirmation(Action awaitScan)
    {
        if (!AreReadBack)
        {
            return null;
        }

        awaitScan();
        Array.Fill(trial, double.NaN);
        try
        {
            device.Read(new double[system.Signals.Count], trial);
        }
        catch (IOException)
        {
            // The fault may be a sensor's alone. Any input that was not read is left NaN, and so unconfirmed.
        }

        foreach (var input in Manipulated)
        {
            double unrecorded = double.NaN;
            input.TakeReadBack(trial[input.Index], ref unrecorded);
        }

        return Unconfirmed is { } doubted ? Doubt(doubted) : null;
    }
}
