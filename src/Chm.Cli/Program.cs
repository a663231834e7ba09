using System.Runtime.InteropServices;
using Chm.Cli;

Startup.CompileAhead(args);

// The first signal asks for a clean stop, and a second one ends the process.
using var stop = new CancellationTokenSource();
var handlers = new[] { PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP }.Select(signal => PosixSignalRegistration.Create(signal, context =>
{
    context.Cancel = !stop.IsCancellationRequested;
    stop.Cancel();
})).ToList();

using var output = Console.OpenStandardOutput();
int code = CommandLine.Run(args, new Terminal(output, Console.Error, stop.Token) { IsOutputATerminal = !Console.IsOutputRedirected, IsErrorATerminal = !Console.IsErrorRedirected });
handlers.ForEach(handler => handler.Dispose());
return code;

/// <summary>The entry point. The tool has no public API.</summary>
internal sealed partial class Program;
