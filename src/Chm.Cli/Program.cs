using Chm.Cli;

Startup.CompileAhead(args);

using var signals = new StopSignals();
using var output = Console.OpenStandardOutput();
var terminal = new Terminal(output, Console.Error, signals.Stopping)
{
    IsOutputATerminal = !Console.IsOutputRedirected,
    IsErrorATerminal = !Console.IsErrorRedirected,
    Signals = signals,
};
return CommandLine.Run(args, terminal);

/// <summary>The entry point. The tool has no public API.</summary>
internal sealed partial class Program;
