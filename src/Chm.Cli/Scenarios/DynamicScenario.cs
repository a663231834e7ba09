using Chm.Cli.Commands;
using Chm.Cli.Output;
using Chm.Core.Tables;
using Chm.Sim;

namespace Chm.Cli.Scenarios;

/// <summary>A scenario of <c>kind: dynamic</c>.</summary>
internal sealed class DynamicScenario : Scenario
{
    public DynamicScenario(Node root, Terminal terminal)
        : base(root, Keys.Dynamic)
    {
        TimeUnit = root["time_unit"]?.OneOf(Enum.GetValues<TimeUnit>().ToDictionary(Log.Symbol)) ?? TimeUnit.Second;
        States = Variables(root.Require("states", "each state's name with its range"), Keys.State, (name, node, low, high, nominal, unit) =>
            new State(name, low, high) { Nominal = nominal, Unit = unit, Measured = node["measured"]?.Flag() ?? true });
        Inputs = Variables(root["inputs"], Keys.Input, (name, node, low, high, nominal, unit) =>
            new Input(name, low, high) { Nominal = nominal, Unit = unit, Manipulated = node["manipulated"]?.Flag() ?? true });
        Frame = root.Guard(() => Dynamics.Parse(States, Inputs, States.ToDictionary(x => x.Name, _ => "0")));
        Plant = root["plant"] is { } plant ? Equations(plant.Allow(Keys.Plant), []) : null;
        Frame = Plant ?? Frame;
        Model = root["model"] is { } model ? new ModelSection(model.Allow(Keys.Model), this, terminal) : null;
        Simulation = root["simulation"] is { } simulation ? new SimulationSection(simulation, this) : null;
        Controllers = [.. (root["controllers"]?.Entries() ?? []).Select(entry => new ControllerSection(entry.Name, entry.Node, this))];
        Link = root["link"] is { } link ? new LinkSection(link, Frame) : null;
        if (Model is null && (root["data"] is not null || (Controllers.Length == 0 && Link is null)))
        {
            root.Require("model", "the equations to fit");
        }

        if (Controllers.Length > 0)
        {
            root.Require("simulation", "the duration and step that the controllers run with");
        }
    }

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

    public Dynamics Equations(Node section, Parameter[] parameters) => section.Guard(() => Dynamics.Parse(
        States,
        Inputs,
        section.Require("equations", "each state's time derivative").Map(node => node.String()),
        parameters,
        FitKeys.Constants(section),
        FitKeys.Let(section)));

    public override void Check(Terminal terminal)
    {
        terminal.Print($"{Name}: a dynamic scenario, with time in {Log.Symbol(TimeUnit)}");
        foreach (var variable in States.Concat<Variable>(Inputs).Concat(Model?.Family.Parameters ?? []))
        {
            string role = variable switch { State { Measured: false } => "unmeasured state", State => "state", Input { Manipulated: false } => "measured disturbance", Input => "input", _ => "parameter" };
            terminal.Print($"{role} {variable.Label}: {Text.Number(variable.Low, 8)} to {Text.Number(variable.High, 8)}{(variable is Parameter ? "" : $", nominal {Text.Number(variable.Nominal, 8)}")}");
        }

        Model?.Check(terminal);
        Array.ForEach(Controllers, controller => terminal.Print($"controller {controller.Name}: {controller.Description}"));
        if (Simulation is { Schedule: var schedule })
        {
            terminal.Print($"simulation: {Simulation.Runs} runs of {schedule.Steps} steps, with {schedule.Events.Count} events");
            terminal.Warn(Plant is null ? [] : Reference.Check(Plant, schedule));
        }

        if (Link is { Link: var link })
        {
            terminal.Print($"link: Modbus TCP to {link.Host}:{link.Port}, unit {link.Unit}, with {link.Registers.Count} registers (not contacted)");
        }
    }

    public override void Run(Request request, Results results, Terminal terminal)
    {
        bool simulates = request.Simulate && Controllers.Length > 0;
        if (request.Paced && !simulates)
        {
            Root.Require("controllers", "a paced run needs something to run");
        }

        if (!simulates || Controllers.Any(controller => controller.NeedsFit))
        {
            Root.Require("model", "the equations to fit");
        }

        if (Plant is null && simulates && Model is null)
        {
            Root.Require("plant", "the equations to simulate");
        }

        var fit = Model?.Fit(results, terminal);
        if (simulates)
        {
            new LoopJob(this, fit, request, results, terminal).Simulate();
        }
    }

    private static T[] Variables<T>(Node? section, string keys, Func<string, Node, double, double, double, string, T> create) => [.. (section?.Entries() ?? []).Select(entry =>
    {
        var node = entry.Node.Allow(keys);
        var (low, high) = node.Require("range", "[low, high]").Range();
        return entry.Name is "t" or "run" or "controller"
            ? throw node.Error($"the name {Text.Quote(entry.Name)} is kept for a column of logs and trajectories. Choose another.")
            : node.Guard(() => create(entry.Name, node, low, high, node["nominal"]?.Number() ?? (low + ((high - low) / 2)), node["unit"]?.String() ?? ""));
    })];
}
