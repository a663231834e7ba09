namespace Chm.Sim.Links;

/// <summary>Tells the log what happens on an outside plant as it happens, and gathers the run's warnings.</summary>
/// <param name="log">Told each time and message.</param>
/// <param name="current">The loop's sample, which has the time.</param>
internal sealed class DeviceJournal(Action<double, string>? log, Sample current)
{
    /// <summary>The first of each kind about each variable, so that an endless run stays in flat memory.</summary>
    private readonly OrderedDictionary<(string Code, string Variable), Warning> warnings = [];

    private string? firstFault;
    private long skippedSteps;

    public DeviceOutcome Outcome { get; } = new();

    private string Time => Text.Number(current.Time, 8);

    public void Say(string message) => log?.Invoke(current.Time, message);

    public void NoteFault(string cause)
    {
        Outcome.FaultySteps++;
        firstFault ??= $"at t = {Time}: {cause}";
    }

    public void NoteSkipped(long steps)
    {
        if (steps > 0 && skippedSteps == 0)
        {
            Say("overrun: a step took too long, and those that fell due meanwhile were skipped");
        }

        skippedSteps += steps;
    }

    public void NoteIgnoring(DeviceInput input)
    {
        if (!input.IsIgnored)
        {
            Say($"the device takes writes of {input.Name} again");
            return;
        }

        string what = $"the device ignores writes of {input.Name}, which {input.ReadsBack}";
        Warn(new Warning("write-ignored", what), input.Name, "Check whether it is in manual, or limits this input.");
    }

    public void NoteLeftover(string input, double reading)
    {
        string what = $"the register of {input} holds {Text.Number(reading)}, which is implausible";
        Warn(new Warning("implausible-input", what), input, "Check its address and byte order with 'check --link'.");
    }

    public void NoteSuspect(string signal, string cause, bool isFrozen)
    {
        const string Remedy =
            "Check the sensor and the actuator. If the plant is only slow to answer, give the link a longer "
            + "'response_time'.";
        var finding = isFrozen ? new Warning("frozen-reading", cause) : new Warning("reading-contradicts-model", cause);
        Warn(finding, signal, Remedy);
    }

    public void NoteMisfit(string signal, double error)
    {
        string what = $"the model has stopped fitting the plant: it misses {signal} by {Text.Number(error)} RMS";
        const string Remedy = "The plant or its load is not as modelled. Fit the model to this recording.";
        Warn(new Warning("model-mismatch", what), signal, Remedy);
    }

    /// <summary>Completes the outcome.</summary>
    public void Close() => Outcome.Warnings = [.. Faults(), .. Overruns(), .. warnings.Values];

    private void Warn(Warning finding, string variable, string remedy)
    {
        Say(finding.Message);
        string message = $"At t = {Time}, {finding.Message}. {remedy}";
        warnings.TryAdd((finding.Code, variable), finding with { Message = message });
    }

    private IEnumerable<Warning> Faults()
    {
        if (firstFault is not null)
        {
            string effect = Outcome.ControlledSteps == 0
                ? "control never began"
                : "the inputs were held or set to the fallback";
            yield return new Warning(
                "link-fault",
                $"In {Outcome.FaultySteps} steps the link or the readings failed, and {effect}. "
                + $"The first was {firstFault}.");
        }
    }

    private IEnumerable<Warning> Overruns()
    {
        if (skippedSteps > 0)
        {
            yield return new Warning(
                "overrun",
                $"{skippedSteps} steps were skipped, because the link or the controller took longer than a step. "
                + "Lengthen the 'step', or shorten the link's 'timeout'.");
        }
    }
}
