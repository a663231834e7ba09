using Chm.Control;

namespace Chm.Sim;

/// <summary>
/// A controller whose signals are not the plant's, as a loop on that plant sees it. Signals are matched by name, and
/// one that the plant lacks has no reading and no target.
/// </summary>
internal sealed class MappedController : IController, IForecast
{
    private readonly IController controller;
    private readonly Match[] matches;

    // In the controller's order.
    private readonly double[] readings;
    private readonly double[] targets;

    /// <summary>In the plant's order.</summary>
    private readonly double[] foreseenTargets;

    private IForecast? plantForecast;

    private MappedController(IController controller, IReadOnlyList<string> own, string[] plant)
    {
        this.controller = controller;
        var all = own.Select((name, index) => new Match(index, Array.IndexOf(plant, name)));
        matches = [.. all.Where(match => match.InPlant >= 0)];
        readings = [.. own.Select(_ => double.NaN)];
        targets = [.. readings];
        foreseenTargets = new double[plant.Length];
    }

    public bool IsMemoryless => controller.IsMemoryless;

    /// <summary>The controller, taking the plant's signals. It is the same object if it does so already.</summary>
    /// <exception cref="InputException">The schedule gives a target to a signal that the controller lacks.</exception>
    public static IController For(Dynamics plant, IController controller, Schedule schedule)
    {
        string[] names = plant.Signals.Names();
        if (controller.Signals is not { } own || own.SequenceEqual(names))
        {
            return controller;
        }

        if (schedule.TargetedSignals(plant).Except(own).FirstOrDefault() is { } unknown)
        {
            throw InputException.At(
                "setpoint",
                $"{unknown} has a target, but a controller knows only {Text.List(own)}. Give one of those the target.");
        }

        return new MappedController(controller, own, names);
    }

    public void LookAhead(IForecast? forecast)
    {
        plantForecast = forecast;
        controller.LookAhead(forecast is null ? null : this);
    }

    public void Start(double step) => controller.Start(step);

    public ControlStatus Step(ReadOnlySpan<double> measurement, ReadOnlySpan<double> setpoint, Span<double> input)
    {
        ToOwnOrder(measurement, readings);
        ToOwnOrder(setpoint, targets);
        return controller.Step(readings, targets, input);
    }

    public void Foresee(double ahead, Span<double> setpoint, Span<double> input)
    {
        foreach (var match in matches)
        {
            foreseenTargets[match.InPlant] = setpoint[match.InController];
        }

        plantForecast!.Foresee(ahead, foreseenTargets, input);
        ToOwnOrder(foreseenTargets, setpoint);
    }

    private void ToOwnOrder(ReadOnlySpan<double> plant, Span<double> own)
    {
        foreach (var match in matches)
        {
            own[match.InController] = plant[match.InPlant];
        }
    }

    /// <summary>The two places of a signal that both have.</summary>
    private readonly record struct Match(int InController, int InPlant);
}
