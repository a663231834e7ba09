using System.CommandLine;
using System.CommandLine.Parsing;
using System.Net;

namespace Chm.Cli;

/// <summary>The arguments and options that the verbs take, with their help and their checks.</summary>
internal sealed class Flags
{
    public const string DefaultOut = "out";

    private const int MostThreads = 1024;

    public Flags()
    {
        Require(Port, text => ushort.TryParse(text, out _), "a number from 0 to 65535");
        Require(Threads, IsThreadCount, $"a number from 1 to {MostThreads}");
        Require(Warmup, text => int.TryParse(text, out int rows) && rows > 0, "a number of rows, 1 or more");
        Require(Listen, text => IPAddress.TryParse(text, out _), "an IP address");
    }

    public Argument<string> Scenario { get; } = new("SCENARIO") { Description = "The scenario's YAML file" };

    public Argument<string> Model { get; } = new("MODEL.json")
    {
        Description = "A file from the models folder of a fit",
    };

    public Argument<string> Table { get; } = new("TABLE")
    {
        Description = "The rows to predict, laid out like the training data",
    };

    public Argument<string?> Example { get; } = new("EXAMPLE")
    {
        Description = "The built-in scenario; leave it out to list them",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public Argument<string?> Folder { get; } = new("DIR")
    {
        Description = "Where to write it [default: the example's name]",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public Option<string> Out { get; } = new("--out")
    {
        Description = "The folder for the results",
        HelpName = "DIR",
        DefaultValueFactory = _ => DefaultOut,
    };

    public Option<bool> NoPlots { get; } = new("--no-plots") { Description = "Skip the figures and report.html" };

    public Option<int?> Threads { get; } = new("--threads")
    {
        Description = "The threads that simulate [default: all cores]",
        HelpName = "N",
    };

    public Option<bool> Realtime { get; } = new("--realtime")
    {
        Description = "Pace the first start against the clock, with all controllers side by side",
    };

    public Option<double?> Speed { get; } = new("--speed")
    {
        Description = "Plant seconds to a second of the clock [default: 1]",
        HelpName = "X",
        CustomParser = ParseSpeed,
    };

    public Option<bool> Live { get; } = new("--live")
    {
        Description = "Pace the run, and serve a page on loopback that shows and steers it",
    };

    public Option<int?> Port { get; } = new("--port") { Description = "The port to listen on", HelpName = "N" };

    public Option<string?> Listen { get; } = new("--listen")
    {
        Description = "The address to listen on [default: 127.0.0.1]",
        HelpName = "ADDRESS",
    };

    public Option<bool> Bilinear { get; } = new("--bilinear")
    {
        Description = "Run a dynamic model's bilinear closure in place of its hybrid equations",
    };

    public Option<int?> Warmup { get; } = new("--warmup")
    {
        Description = "Estimate a dynamic model's start from the first N rows, and read none after them",
        HelpName = "N",
    };

    public Option<Dictionary<string, double>?> Start { get; } = new("--start")
    {
        Description = "Start from rest, or from values such as T=50,h=2 with the other states at rest",
        HelpName = "steady|VALUES",
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = ParseStart,
    };

    public Option<bool> Bands { get; } = new("--bands")
    {
        Description = "Add the standard error of each predicted signal, without the noise of a reading",
    };

    public Option<string> Controller { get; } = new("--controller")
    {
        Description = "The controller to run",
        HelpName = "NAME",
        Required = true,
    };

    public Option<bool> Link { get; } = new("--link")
    {
        Description = "Check the device in place of the data: read each register once, and write nothing",
    };

    public Option<bool> DryRun { get; } = new("--dry-run")
    {
        Description = "Read the device and compute the inputs, but write nothing to it",
    };

    private static void Require(Option option, Func<string, bool> isValid, string expected)
    {
        option.Validators.Add(result =>
        {
            if (result.Tokens is [var token] && !isValid(token.Value))
            {
                result.AddError($"{option.Name} takes {expected}.");
            }
        });
    }

    private static bool IsThreadCount(string text) =>
        int.TryParse(text, out int count) && count is > 0 and <= MostThreads;

    private static Dictionary<string, double> ParseStart(ArgumentResult result)
    {
        string text = result.Tokens[0].Value;
        var values = new Dictionary<string, double>();
        if (InitialValue.Parse(text) == InitialValue.Steady)
        {
            return values;
        }

        foreach (string pair in text.Split(','))
        {
            if (pair.Split('=', StringSplitOptions.TrimEntries) is not [var name, var number]
                || !double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                || !values.TryAdd(name, value))
            {
                result.AddError("--start takes steady, or a value for some states, once each, as in T=50,h=2.5.");
                break;
            }
        }

        return values;
    }

    // The default parser would read the decimal mark of the user's locale.
    private static double? ParseSpeed(ArgumentResult result)
    {
        string text = result.Tokens[0].Value;
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double speed);
        if (!isNumber || !double.IsFinite(speed) || speed <= 0)
        {
            result.AddError("--speed takes a number above zero, such as 60 or 0.5.");
        }

        return speed;
    }
}
