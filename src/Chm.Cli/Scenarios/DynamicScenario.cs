using Chm.Cli.Commands;
using Chm.Cli.Output;
using Chm.Core.Tables;

namespace Chm.Cli.Scenarios;

/// <summary>A scenario of <c>kind: dynamic</c>.</summary>
internal sealed class DynamicScenario : Scenario
{
    // Enough that a range or a nominal value is printed as the user typed it.
    private const int EchoedDigits = 8;

    /// <summary>The variables that every model has: all but the plant's own states.</summary>
    private readonly Dynamics modelFrame;

    /// <summary>Reads the sections in turn. Each is handed this scenario, and may use those before it.</summary>
    public DynamicScenario(Node root, Terminal terminal, bool isOnDevice)
        : base(root, Keys.Dynamic)
    {
        IsOnDevice = isOnDevice;
        TimeUnit = root["time_unit"]?.OneOf(Enum.GetValues<TimeUnit>().ToDictionary(Log.Symbol)) ?? TimeUnit.Second;
        States = VariableSections.States(root.Require("states", "each state's name with its range"));
        Inputs = VariableSections.Inputs(root["inputs"]);

        // Built first, so that a fault of the variables is not laid to anyone's equations.
        var variables = root.Guard(() => Dynamics.AtRest(States, Inputs));
        var plant = root["plant"]?.Allow(Keys.Plant);
        State[] plantStates = [.. States, .. VariableSections.PlantStates(plant?["states"])];
        var barePlant = plant is null ? null : Parse(plant, plantStates, parameters: []);
        if (root["model"] is { } model)
        {
            Model = new ModelSection(model.Allow(Keys.Model), this, terminal);
        }

        // An output with no range of its own has the model's everywhere, so that all are weighed and judged alike.
        var ranges = Model?.Family.Outputs ?? VariableSections.DeclaredOutputs(root["outputs"]);
        Plant = barePlant is null ? null : WithOutputs(barePlant, plant!["outputs"], ranges);
        modelFrame = WithOutputRanges(variables, Plant?.Outputs ?? ranges);
        Frame = Plant ?? modelFrame;

        if (root["simulation"] is { } simulation)
        {
            Simulation = new SimulationSection(simulation, this);
        }

        var controllers = root["controllers"]?.Entries() ?? [];
        Controllers = [.. controllers.Select(entry => new ControllerSection(entry.Name, entry.Node, this))];
        if (root["link"] is { } link)
        {
            Link = new LinkSection(link, modelFrame);
        }

        if (root["experiment"] is { } experiment)
        {
            Experiment = new ExperimentSection(experiment, this);
        }

        RequireComplete();
    }

    /// <summary>Whether the controllers are to run on an outside plant, which no model describes exactly.</summary>
    public bool IsOnDevice { get; }

    public TimeUnit TimeUnit { get; }

    public State[] States { get; }

    public Input[] Inputs { get; }

    public Dynamics? Plant { get; }

    /// <summary>The plant if there is one; else a system that has only the variables.</summary>
    public Dynamics Frame { get; }

    public ModelSection? Model { get; }

    public SimulationSection? Simulation { get; }

    public ControllerSection[] Controllers { get; }

    public LinkSection? Link { get; }

    public ExperimentSection? Experiment { get; }

    /// <summary>The family that a <c>model</c> describes.</summary>
    public Dynamics Equations(Node section, Parameter[] parameters) => WithOutputs(
        Parse(section, States, parameters), ownEquations: null, VariableSections.DeclaredOutputs(Root["outputs"]));

    /// <summary>The ranges, bounds and sensors for a controller on this model, which may be the plant.</summary>
    public Dynamics FrameFor(Dynamics model) => model.StateCount == Frame.StateCount ? Frame : modelFrame;

    public override void Check(Terminal terminal)
    {
        terminal.Print($"{Name}: a dynamic scenario, with time in {Log.Symbol(TimeUnit)}");
        DescribeVariables(terminal);
        Model?.Check(terminal);
        foreach (var controller in Controllers)
        {
            terminal.Print($"controller {controller.Name}: {controller.Description}");
        }

        CheckSimulation(terminal);
        if (Link?.Link is { } link)
        {
            terminal.Print(
                $"link: Modbus TCP to {link.Host}:{link.Port}, unit {link.Unit}, "
                + $"with {link.Registers.Count} registers (not contacted; --link reads them)");
            terminal.Warn(link.Warnings());
        }

        if (Experiment is { } test)
        {
            terminal.Print($"experiment: {test.Schedule.Steps} steps, with limits on {Text.List(test.Limits.Keys)}");
        }
    }

    public override void Run(Request request, Results results, Terminal terminal)
    {
        bool simulates = request.Simulate && Controllers.Length > 0;
        RequireSectionsFor(request, simulates);
        var fit = Model?.Fit(results, terminal);
        if (simulates)
        {
            new LoopJob(this, fit, request, results, terminal).Simulate();
        }
    }

    private static string Describe(Variable variable)
    {
        string low = Text.Number(variable.Low, EchoedDigits);
        string high = Text.Number(variable.High, EchoedDigits);
        string line = $"{RoleOf(variable)} {variable.Label}: {low} to {high}";
        return variable is Parameter ? line : $"{line}, nominal {Text.Number(variable.Nominal, EchoedDigits)}";
    }

    private static string RoleOf(Variable variable) => variable switch
    {
        State { PlantOnly: true } => "state of the plant alone",
        State { Measured: false } => "unmeasured state",
        State => "state",
        Input { Manipulated: false } => "measured disturbance",
        Input => "input",
        Core.Output => "output",
        _ => "parameter",
    };

    /// <summary>Adds the scenario's outputs. A plant may read any of them by an equation of its own.</summary>
    private Dynamics WithOutputs(Dynamics system, Node? ownEquations, IReadOnlyList<Core.Output> ranges)
    {
        var equations = VariableSections.OutputEquations(Root["outputs"]);
        foreach (var (name, node) in ownEquations?.Entries() ?? [])
        {
            node.Guard(() => equations.Keys.ToArray().Find(name, "output"));
            equations[name] = VariableSections.OutputEquations(ownEquations)[name];
            var alone = new Dictionary<string, string> { [name] = equations[name] };
            node.Guard(() => system.WithOutputs(alone, ranges.Where(output => output.Name == name)));
        }

        return equations.Count == 0 ? system : Root.Guard(() => system.WithOutputs(equations, ranges));
    }

    /// <summary>Adds outputs to a frame. Their equations are read only where nothing else has given a range.</summary>
    private Dynamics WithOutputRanges(Dynamics frame, IReadOnlyList<Core.Output> ranges)
    {
        var equations = VariableSections.OutputEquations(Root["outputs"]);
        foreach (var output in ranges)
        {
            equations[output.Name] = "0";
        }

        return equations.Count == 0 ? frame : Root.Guard(() => frame.WithOutputs(equations, ranges));
    }

    private Dynamics Parse(Node section, State[] states, Parameter[] parameters)
    {
        var rates = section.Require("equations", "each state's time derivative").Map(node => node.String());
        var constants = FitKeys.Constants(section);
        var definitions = FitKeys.Let(section);
        return section.Guard(() => Dynamics.Parse(states, Inputs, rates, parameters, constants, definitions));
    }

    /// <summary>Refuses a scenario that no command could use.</summary>
    private void RequireComplete()
    {
        bool hasOtherUse = Controllers.Length > 0 || Link is not null;
        if (Root["data"] is not null || !hasOtherUse)
        {
            RequireModel();
        }

        if (Controllers.Length > 0)
        {
            Root.Require("simulation", "the duration and step that the controllers run with");
        }
    }

    /// <summary>Refuses a scenario that lacks what this request needs, before any time is spent on the fit.</summary>
    private void RequireSectionsFor(Request request, bool simulates)
    {
        if (request.Paced && !simulates)
        {
            Root.Require("controllers", "a paced run needs something to run");
        }

        if (!simulates || Controllers.Any(controller => controller.NeedsFit))
        {
            RequireModel();
        }

        if (simulates && !request.Paced)
        {
            Simulation!.Node.Require("duration", "how long a run lasts, unless it keeps to the clock");
        }

        if (simulates && Model is null)
        {
            Root.Require("plant", "the equations to simulate");
        }
    }

    private void RequireModel() => Root.Require("model", "the equations to fit");

    private void DescribeVariables(Terminal terminal)
    {
        Variable[] variables = [.. Frame.States, .. Inputs, .. Frame.Outputs, .. Model?.Family.Parameters ?? []];
        foreach (var variable in variables)
        {
            terminal.Print(Describe(variable));
        }
    }

    private void CheckSimulation(Terminal terminal)
    {
        if (Simulation is null)
        {
            return;
        }

        var schedule = Simulation.Schedule;
        string runs = Simulation.IsEndless ? "runs until stopped" : $"{Simulation.Runs} runs of {schedule.Steps} steps";
        terminal.Print($"simulation: {runs}, with {schedule.Events.Count} events");
        if (Plant is not null)
        {
            terminal.Warn(schedule.Warnings(Plant));
        }
    }
}
