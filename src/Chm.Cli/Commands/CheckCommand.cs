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

    /// <summary>The data is not opened, since a link is checked before there is any.</summary>
    public static void RunOnLink(string path, Terminal terminal)
    {
        var scenario = Scenario.Load(path, terminal);
        if (scenario is not DynamicScenario dynamic)
        {
            throw scenario.Root["kind"]!.Error("only a dynamic scenario has a link. Leave out --link.");
        }

        scenario.Root.Require("link", "the device's address and registers");
        LinkCheck.Run(dynamic, terminal);
    }
}
