using Chm.Cli.Output;
using Chm.Cli.Scenarios;

namespace Chm.Cli.Commands;

/// <summary><c>chm run</c> and <c>chm fit</c>.</summary>
internal static class RunCommand
{
    public static void Run(Request request, Terminal terminal)
    {
        bool hasStraySpeed = request.Speed is not null && !request.Paced;
        bool hasStrayPort = request.Port is not null && !request.Live;
        if (hasStraySpeed || hasStrayPort)
        {
            throw new InputException("--speed goes with --realtime, and --port with --live. Add that flag.");
        }

        var scenario = request.Paced ? LoadDynamic(request, terminal) : Scenario.Load(request.Scenario, terminal);
        Results.Produce(scenario, request, terminal, results => scenario.Run(request, results, terminal));
    }

    /// <summary>Loads a scenario that is to run against a clock.</summary>
    public static DynamicScenario LoadDynamic(Request request, Terminal terminal, bool isOnDevice = false)
    {
        var scenario = Scenario.Load(request.Scenario, terminal, isOnDevice);
        if (scenario is not DynamicScenario dynamic)
        {
            var kind = scenario.Root["kind"]!;
            throw kind.Error("only a dynamic scenario can run against a clock. Use 'chm fit' for this one.");
        }

        return dynamic;
    }
}
