using Chm.Cli.Scenarios;

namespace Chm.Cli.Commands;

/// <summary><c>chm check</c>.</summary>
internal static class CheckCommand
{
    public static void Run(string path, Terminal terminal)
    {
        var scenario = Scenario.Load(path, terminal);
        scenario.Root.Guard(() => scenario.Check(terminal));
        terminal.Print("The scenario is valid.");
    }
}
