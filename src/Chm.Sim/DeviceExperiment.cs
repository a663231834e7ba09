using Chm.Control;
using Chm.Sim.Links;

namespace Chm.Sim;

/// <summary>
/// A step or PRBS test on an outside plant, in a controller's place. It moves the manipulated inputs about their
/// nominal values. From the first reading beyond a limit it asks for the fallback, for good.
/// </summary>
public sealed class DeviceExperiment : IController
{
    private readonly Dynamics system;
    private readonly Exciter exciter;
    private readonly SignalLimit[] limits;
    private readonly double[] fallback;

    /// <summary>The exciter moves the disturbances too, and their readings must stand.</summary>
    private readonly double[] excited;

    private volatile string? breach;

    /// <summary>Checks the design.</summary>
    /// <param name="system">The plant's variables. Its equations are not used.</param>
    /// <param name="schedule">The run, whose seed fixes the moves.</param>
    /// <param name="options">The moves. Its start and its choice of columns are for simulated plants only.</param>
    /// <param name="limits">The range in which each of some measured signals must stay.</param>
    /// <param name="safety">The fallback.</param>
    /// <exception cref="InputException">There is no limit, a name is unknown, or a number is out of range.</exception>
    public DeviceExperiment(
        Dynamics system,
        Schedule schedule,
        ExperimentOptions options,
        IReadOnlyDictionary<string, (double Low, double High)> limits,
        DeviceOptions safety)
    {
        schedule.Validate(system);
        RequireValid(options);
        RequireWatchable(system, limits);
        this.system = system;
        this.limits = SignalLimit.From(system, limits);
        exciter = new Exciter(system, options, schedule);
        fallback = safety.FallbackInputs(system);
        excited = new double[system.InputCount];
    }

    /// <summary>Raised once, on the loop's thread, when a reading passes a limit. Stop the run then.</summary>
    public event EventHandler? Breached;

    /// <summary>Which reading passed which limit; null if none has.</summary>
    public string? Breach => breach;

    internal int[] LimitedSignals => [.. limits.Select(limit => limit.Signal)];

    /// <inheritdoc/>
    public void Start(double step) => exciter.Start(step);

    /// <inheritdoc/>
    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        Watch(measurement);
        input.CopyTo(excited);
        var status = exciter.Step(measurement, setpoint, excited);
        foreach (int k in system.Manipulated)
        {
            input[k] = breach is null ? excited[k] : fallback[k];
        }

        return status;
    }

    private static void RequireValid(ExperimentOptions options)
    {
        if (options.Amplitude is not (> 0 and <= 1))
        {
            throw InputException.At(
                "amplitude", "the amplitude is a share of half of each input's range. Give one above 0, and up to 1.");
        }

        if (options.Hold is not (null or > 0))
        {
            throw InputException.At("hold", "the hold must be above zero.");
        }
    }

    private static void RequireWatchable(Dynamics system, IReadOnlyDictionary<string, (double, double)> limits)
    {
        if (limits.Count == 0)
        {
            throw InputException.At("limits", "a test on a real plant needs a limit on a reading. Give at least one.");
        }

        foreach (string name in limits.Keys)
        {
            _ = system.Signals.Where(RegisterMap.IsRead).Find(name, "measured state or output");
        }
    }

    private void Watch(ReadOnlySpan<double> readings)
    {
        foreach (var limit in limits)
        {
            double reading = readings[limit.Signal];
            if (breach is null && limit.Excess(reading) > 0)
            {
                string name = system.Signals[limit.Signal].Name;
                breach = $"{name} read {Text.Number(reading)}, and the limit is {limit.Name}";
                Breached?.Invoke(this, EventArgs.Empty);
            }
        }
    }
}
