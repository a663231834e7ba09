using System.CommandLine;
using System.CommandLine.Invocation;

namespace Chm.Cli;

/// <summary>Runs one call of the command, and turns its outcome into a message and an exit code.</summary>
internal static class CommandLine
{
    private const int Done = 0;
    private const int Failed = 1;
    private const int WrongInput = 2;

    public static int Run(string[] args, Terminal terminal)
    {
        // An argument that starts with '@' is a name like any other, and no file of further arguments.
        var configuration = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = new Verbs(terminal).Root().Parse(args, configuration);
        try
        {
            if (args.Length == 0)
            {
                // This prints the help, which is the remedy.
                Invoke(parsed, terminal);
                return WrongInput;
            }

            RequireWellFormed(parsed);
            Invoke(parsed, terminal);
            return Done;
        }
        catch (Exception error)
        {
            terminal.Say("error: " + Explain(error));
            return error is InputException ? WrongInput : Failed;
        }
    }

    private static void RequireWellFormed(ParseResult parsed)
    {
        if (parsed.Errors.Count > 0 && parsed.Action is ParseErrorAction)
        {
            var reached = parsed.CommandResult;
            string call = reached.Parent is null ? "chm" : $"chm {reached.Command.Name}";
            throw new InputException($"{parsed.Errors[^1].Message} See '{call} --help'.");
        }
    }

    private static void Invoke(ParseResult parsed, Terminal terminal)
    {
        using var help = new StringWriter(CultureInfo.InvariantCulture);
        parsed.Invoke(new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            Output = help,
            Error = TextWriter.Null,
        });
        terminal.Write(help.ToString());
    }

    private static string Explain(Exception error) => error switch
    {
        InputException or ConvergenceException => error.Message,
        IOException or UnauthorizedAccessException => $"{error.Message.TrimEnd('.')}.",
        OperationCanceledException => "stopped before the end. Nothing was written.",
        OutOfMemoryException => "the job ran out of memory. Use fewer rows, members or runs.",
        _ => $"this is a fault in Chm, not in your input. Please report it: {error}",
    };
}
