using Chm.Cli.Scenarios;
using Chm.Control;
using Chm.Identification.Koopman;

namespace Chm.Cli.Commands;

/// <summary>Some of a scenario's controllers, built and ready to run side by side.</summary>
internal sealed class Lineup
{
    public Lineup(ControllerSection[] sections, KoopmanFit? fit)
    {
        foreach (var section in sections)
        {
            Factories[section.Name] = () => section.Create(fit);
            Controllers[section.Name] = section.Create(fit);
        }
    }

    /// <summary>A single controller that no section describes.</summary>
    public Lineup(string name, IController controller) => Controllers[name] = controller;

    /// <summary>One of each, by name, in the scenario's order.</summary>
    public OrderedDictionary<string, IController> Controllers { get; } = [];

    /// <summary>For each name, what builds another that has not run.</summary>
    public OrderedDictionary<string, Func<IController>> Factories { get; } = [];

    /// <summary>The name of the controller from which the others' gaps are measured.</summary>
    public string? Benchmark { get; init; }

    /// <summary>Whether the controllers only watch, so that a missed target is no fault of theirs.</summary>
    public bool IsDryRun { get; init; }
}
