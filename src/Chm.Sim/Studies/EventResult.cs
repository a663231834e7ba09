using Chm.Sim.Metrics;

namespace Chm.Sim.Studies;

/// <summary>
/// How a controller met an event, from its time until the next event or the end. Each figure is in the user's units,
/// and is the mean over the runs that got that far without diverging.
/// </summary>
public sealed class EventResult
{
    private readonly Dynamics system;
    private readonly Mean[] overshoots;
    private readonly Mean[] peakErrors;
    private readonly Mean[] integratedErrors;
    private readonly Mean[] inputTravels;
    private readonly Mean settlingTime = new();

    internal EventResult(Dynamics system, double at)
    {
        this.system = system;
        At = at;
        overshoots = Mean.Several(system.Signals.Count);
        peakErrors = Mean.Several(system.Signals.Count);
        integratedErrors = Mean.Several(system.Signals.Count);
        inputTravels = Mean.Several(system.InputCount);
    }

    /// <summary>The event's time. Events of one time count as one, and a profile as one at time zero.</summary>
    public double At { get; }

    /// <summary>The number of runs that the figures cover.</summary>
    public int Runs { get; private set; }

    /// <summary>The number of those that settled.</summary>
    public int SettledRuns => settlingTime.Count;

    /// <summary>
    /// The time from the event until every signal stayed within 2% of half its range of its target, over the runs that
    /// settled; null if none did.
    /// </summary>
    public double? SettlingTime => SettledRuns > 0 ? settlingTime.Value : null;

    /// <summary>For each signal whose target moved, how far it went past it, as a fraction of its step.</summary>
    public IReadOnlyDictionary<string, double> Overshoot => ByName(system.Signals, overshoots);

    /// <summary>For each signal with a target, its largest distance from it.</summary>
    public IReadOnlyDictionary<string, double> PeakError => ByName(system.Signals, peakErrors);

    /// <summary>For each signal with a target, ∫ |signal − target| dt over the samples.</summary>
    public IReadOnlyDictionary<string, double> IntegratedError => ByName(system.Signals, integratedErrors);

    /// <summary>For each manipulated input, the sum of the sizes of its moves.</summary>
    public IReadOnlyDictionary<string, double> InputTravel => ByName(system.Inputs, inputTravels);

    /// <summary>What first kept the controller's model from this event's setpoint to the last, in any run.</summary>
    internal string? SetpointBlockedBy { get; private set; }

    internal void Add(EventWindow window)
    {
        Runs++;
        SetpointBlockedBy ??= window.SetpointBlockedBy;
        settlingTime.Add(window.SettlingTime ?? double.NaN);
        foreach (var (s, response) in window.Responses.Index().Where(entry => entry.Item.IsJudged))
        {
            overshoots[s].Add(response.Overshoot);
            peakErrors[s].Add(response.PeakError);
            integratedErrors[s].Add(response.IntegratedError);
        }

        foreach (int k in system.Manipulated)
        {
            inputTravels[k].Add(window.InputTravel[k]);
        }
    }

    private static OrderedDictionary<string, double> ByName(IEnumerable<Variable> variables, Mean[] means)
    {
        var known = variables.Zip(means).Where(pair => pair.Second.Count > 0);
        return new(known.Select(pair => KeyValuePair.Create(pair.First.Name, pair.Second.Value)));
    }

    /// <summary>The mean of the numbers added, apart from NaN.</summary>
    private sealed class Mean
    {
        private double sum;

        public int Count { get; private set; }

        public double Value => sum / Count;

        public static Mean[] Several(int count) => [.. Enumerable.Range(0, count).Select(_ => new Mean())];

        public void Add(double value)
        {
            if (!double.IsNaN(value))
            {
                sum += value;
                Count++;
            }
        }
    }
}
