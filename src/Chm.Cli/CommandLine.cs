using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Net;
using Chm.Cli.Commands;

namespace Chm.Cli;

/// <summary>The commands and their flags. The exit code is 0 when done, 2 when the user's input is wrong, and 1 for anything else.</summary>
internal static class CommandLine
{
    public static int Run(string[] args, Terminal terminal)
    {
        var parsed = Build(terminal).Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        try
        {
            if (parsed.Errors.Count > 0 && parsed.Action is ParseErrorAction && args.Length > 0)
            {
                throw new InputException($"{parsed.Errors[^1].Message} See 'chm{(parsed.CommandResult.Parent is null ? "" : " " + parsed.CommandResult.Command.Name)} --help'.");
            }

            using var help = new StringWriter(CultureInfo.InvariantCulture);
            parsed.Invoke(new InvocationConfiguration { EnableDefaultExceptionHandler = false, Output = help, Error = TextWriter.Null });
            terminal.Write(help.ToString());
            return args.Length == 0 ? 2 : 0;
        }
        catch (Exception error)
        {
            terminal.Say("error: " + error switch
            {
                InputException or ConvergenceException => error.Message,
                IOException or UnauthorizedAccessException => $"{error.Message.TrimEnd('.')}.",
                OperationCanceledException => "stopped before the end. Nothing was written.",
                OutOfMemoryException => "the job ran out of memory. Use fewer rows, members or runs.",
                _ => $"this is a fault in Chm, not in your input. Please report it: {error}",
            });
            return error is InputException ? 2 : 1;
        }
    }

    private static Command Build(Terminal terminal)
    {
        var scenario = new Argument<string>("SCENARIO") { Description = "The scenario's YAML file" };
        var output = new Option<string>("--out") { Description = "The folder for the results", HelpName = "DIR", DefaultValueFactory = _ => "out" };
        var noPlots = Flag("--no-plots", "Skip the figures and report.html");
        var realtime = Flag("--realtime", "Pace the first start against the clock, with all controllers side by side");
        var live = Flag("--live", "Pace the run, and serve a page on loopback that shows and steers it");
        var speed = new Option<double?>("--speed") { Description = "Plant seconds to a second of the clock [default: 1]", HelpName = "X", CustomParser = ParseSpeed };
        var port = new Option<int?>("--port") { Description = "The port to listen on", HelpName = "N" };
        port.Validators.Add(result => Reject(result, result.Tokens is [var token] && !ushort.TryParse(token.Value, out _), "--port takes a number from 0 to 65535."));
        var threads = new Option<int?>("--threads") { Description = "The threads that simulate [default: all cores]", HelpName = "N" };
        threads.Validators.Add(result => Reject(result, result.Tokens is [var token] && !(int.TryParse(token.Value, out int n) && n is > 0 and <= 1024), "--threads takes a number from 1 to 1024."));
        var model = new Argument<string>("MODEL.json") { Description = "A file from the models folder of a fit" };
        var table = new Argument<string>("TABLE") { Description = "The rows to predict, laid out like the training data" };
        var bilinear = Flag("--bilinear", "Run a dynamic model's bilinear closure in place of its hybrid equations");
        var example = new Argument<string?>("EXAMPLE") { Description = "The built-in scenario; leave it out to list them", Arity = ArgumentArity.ZeroOrOne };
        var folder = new Argument<string?>("DIR") { Description = "Where to write it [default: the example's name]", Arity = ArgumentArity.ZeroOrOne };
        var controller = new Option<string>("--controller") { Description = "The controller to run", HelpName = "NAME", Required = true };
        var dryRun = Flag("--dry-run", "Read the device and compute the inputs, but write nothing to it");
        var listen = new Option<string?>("--listen") { Description = "The address to listen on [default: 127.0.0.1]", HelpName = "ADDRESS" };
        listen.Validators.Add(result => Reject(result, result.Tokens is [var token] && !IPAddress.TryParse(token.Value, out _), "--listen takes an IP address."));

        return new Command("chm", "Convex hybrid modelling and real-time control.\n\nExample:\n  chm new paper-cstr study && chm run study/scenario.yaml")
        {
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
            Verb("run", "Fit, simulate every controller, and report.", "scenario.yaml --out results", [scenario, output, noPlots, threads, realtime, speed, live, port], given => RunCommand.Run(Request(given) with { Simulate = true }, terminal)),
            Verb("fit", "Fit and report, without simulating.", "scenario.yaml --out results", [scenario, output, noPlots], given => RunCommand.Run(Request(given), terminal)),
            Verb("predict", "Print a saved model's predictions as CSV.", "results/models/hybrid.json log.csv", [model, table, bilinear], given => PredictCommand.Run(given.GetRequiredValue(model), given.GetRequiredValue(table), given.GetValue(bilinear), terminal)),
            Verb("check", "Validate a scenario and its data, and say what was understood.", "scenario.yaml", [scenario], given => CheckCommand.Run(given.GetRequiredValue(scenario), terminal)),
            Verb("new", "Write a built-in scenario to start from.", "paper-cstr study", [example, folder], given => NewCommand.Run(given.GetValue(example), given.GetValue(folder), terminal)),
            Verb("control", "Drive the outside plant named under 'link'. This is soft real time, and no safety system.", "scenario.yaml --controller hybrid --dry-run", [scenario, controller, output, dryRun, speed, noPlots], given => ControlCommand.Run(Request(given), given.GetRequiredValue(controller), given.GetValue(dryRun), terminal)),
            Verb("plant", "Serve the simulated plant over Modbus TCP until Ctrl-C.", "scenario.yaml --port 5020", [scenario, speed, port, listen], given => PlantCommand.Run(Request(given), given.GetValue(listen) is { } address ? IPAddress.Parse(address) : null, terminal)),
        };

        Request Request(ParseResult given) => new(given.GetRequiredValue(scenario), given.GetValue(output) ?? "out")
        {
            Plots = !given.GetValue(noPlots),
            Paced = given.GetValue(realtime) || given.GetValue(live),
            Live = given.GetValue(live),
            Speed = given.GetValue(speed),
            Port = given.GetValue(port),
            Threads = given.GetValue(threads),
        };
    }

    private static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    private static void Reject(SymbolResult result, bool wrong, string message)
    {
        if (wrong)
        {
            result.AddError(message);
        }
    }

    private static double? ParseSpeed(ArgumentResult result)
    {
        Reject(result, !(double.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double speed) && speed > 0 && double.IsFinite(speed)), "--speed takes a number above zero, such as 60 or 0.5.");
        return speed;
    }

    private static Command Verb(string name, string description, string example, Symbol[] symbols, Action<ParseResult> action)
    {
        var command = new Command(name, $"{description}\nExample: chm {name} {example}");
        Array.ForEach([.. symbols.OfType<Argument>()], command.Add);
        Array.ForEach([.. symbols.OfType<Option>()], command.Add);
        command.SetAction(action);
        return command;
    }
}
