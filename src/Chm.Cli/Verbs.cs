using System.CommandLine;
using System.CommandLine.Help;
using System.Net;
using Chm.Cli.Commands;
using Chm.Identification.Koopman;

namespace Chm.Cli;

/// <summary>The verbs of the command: each one's help, its flags, and what it calls.</summary>
internal sealed class Verbs(Terminal terminal)
{
    private const string About = "Convex hybrid modelling and real-time control.\n\n"
        + "Example:\n  chm new paper-cstr study && chm run study/scenario.yaml";

    private readonly Flags flags = new();

    public Command Root() => new("chm", About)
    {
        new HelpOption(),
        new VersionOption(),
        Run(),
        Fit(),
        Predict(),
        Check(),
        New(),
        Experiment(),
        Control(),
        Plant(),
    };

    private Command Run() => Verb(
        "run",
        "Fit, simulate every controller, and report.",
        example: "scenario.yaml --out results",
        [flags.Scenario],
        [flags.Out, flags.NoPlots, flags.Threads, flags.Realtime, flags.Speed, flags.Live, flags.Port],
        given => RunCommand.Run(RequestOf(given) with { Simulate = true }, terminal));

    private Command Fit() => Verb(
        "fit",
        "Fit and report, without simulating.",
        example: "scenario.yaml --out results",
        [flags.Scenario],
        [flags.Out, flags.NoPlots],
        given => RunCommand.Run(RequestOf(given), terminal));

    private Command Predict() => Verb(
        "predict",
        "Print a saved model's predictions as CSV.",
        example: "results/models/hybrid.json log.csv",
        [flags.Model, flags.Table],
        [flags.Warmup, flags.Start, flags.Bands, flags.Bilinear],
        given => PredictCommand.Run(
            given.GetRequiredValue(flags.Model),
            given.GetRequiredValue(flags.Table),
            new PredictionOptions
            {
                Warmup = given.GetValue(flags.Warmup),
                Start = given.GetValue(flags.Start),
                Bands = given.GetValue(flags.Bands),
                Bilinear = given.GetValue(flags.Bilinear),
            },
            terminal));

    private Command Check() => Verb(
        "check",
        "Validate a scenario and its data, and say what was understood.",
        example: "scenario.yaml",
        [flags.Scenario],
        [flags.Link],
        given =>
        {
            Action<string, Terminal> check = given.GetValue(flags.Link) ? CheckCommand.RunOnLink : CheckCommand.Run;
            check(given.GetRequiredValue(flags.Scenario), terminal);
        });

    private Command New() => Verb(
        "new",
        "Write a built-in scenario to start from.",
        example: "paper-cstr study",
        [flags.Example, flags.Folder],
        [],
        given => NewCommand.Run(given.GetValue(flags.Example), given.GetValue(flags.Folder), terminal));

    private Command Experiment() => Verb(
        "experiment",
        "Run the test under 'experiment' on the outside plant, and leave a log to fit.",
        example: "scenario.yaml --out test",
        [flags.Scenario],
        [flags.Out, flags.Speed, flags.NoPlots],
        given => ExperimentCommand.Run(RequestOf(given), terminal));

    private Command Control() => Verb(
        "control",
        "Drive the outside plant named under 'link'. This is soft real time, and no safety system.",
        example: "scenario.yaml --controller hybrid --dry-run",
        [flags.Scenario],
        [flags.Controller, flags.Out, flags.DryRun, flags.Speed, flags.NoPlots, flags.Live, flags.Port],
        given => ControlCommand.Run(
            RequestOf(given),
            given.GetRequiredValue(flags.Controller),
            given.GetValue(flags.DryRun),
            terminal));

    private Command Plant() => Verb(
        "plant",
        "Serve the simulated plant over Modbus TCP until Ctrl-C.",
        example: "scenario.yaml --port 5020",
        [flags.Scenario],
        [flags.Speed, flags.Port, flags.Listen],
        given => PlantCommand.Run(RequestOf(given), ListenAddress(given), terminal));

    private Request RequestOf(ParseResult given)
    {
        string output = given.GetValue(flags.Out) ?? Flags.DefaultOut;
        return new Request(given.GetRequiredValue(flags.Scenario), output)
        {
            Plots = !given.GetValue(flags.NoPlots),
            Paced = given.GetValue(flags.Realtime) || given.GetValue(flags.Live),
            Live = given.GetValue(flags.Live),
            Speed = given.GetValue(flags.Speed),
            Port = given.GetValue(flags.Port),
            Threads = given.GetValue(flags.Threads),
        };
    }

    private IPAddress? ListenAddress(ParseResult given) =>
        given.GetValue(flags.Listen) is { } address ? IPAddress.Parse(address) : null;

    private static Command Verb(
        string name,
        string description,
        string example,
        Argument[] arguments,
        Option[] options,
        Action<ParseResult> action)
    {
        var command = new Command(name, $"{description}\nExample: chm {name} {example}");
        foreach (var argument in arguments)
        {
            command.Add(argument);
        }

        foreach (var option in options)
        {
            command.Add(option);
        }

        command.SetAction(action);
        return command;
    }
}
