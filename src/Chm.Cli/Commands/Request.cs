namespace Chm.Cli.Commands;

/// <summary>The flags of a command that runs a scenario.</summary>
internal sealed record Request(string Scenario, string Output)
{
    public bool Simulate { get; init; }

    public bool Plots { get; init; }

    public bool Paced { get; init; }

    public bool Live { get; init; }

    public double? Speed { get; init; }

    public int? Port { get; init; }

    public int? Threads { get; init; }
}
