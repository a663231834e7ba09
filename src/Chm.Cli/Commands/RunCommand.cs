using Chm.Cli.Output;
using Chm.Cli.Scenarios;

namespace Chm.Cli.Commands;

/// <summary><c>chm run</c> and <c>chm fit</c>.</summary>
internal static class RunCommand
{
    public static void Run(Request request, Terminal terminal)
    {
        if ((request.Speed is not null && !request.Paced) || (request.Port is not null && !request.Live))
        {
            throw new InputException("--speed goes with --realtime, and --port with --live. Add that flag.");
        }

        var scenario = request.Paced ? LoadDynamic(request, terminal) : Scenario.Load(request.Scenario, terminal);
        Results.Produce(scenario, request, terminal, results => scenario.Run(request, results, terminal));
    }

    public static DynamicScenario LoadDynamic(Request request, Terminal terminal) => Scenario.Load(request.Scenario, terminal) switch
    {
        DynamicScenario dynamic => dynamic,
        var other => throw other.Root["kind"]!.Error("only a dynamic scenario can run against a clock. Use 'chm fit' for this one."),
    };
}
