namespace Chm.Cli.Commands;

/// <summary>The flags of a command that runs a scenario.</summary>
/// <param name="Scenario">The path of the scenario's file.</param>
/// <param name="Output">The path of the results folder.</param>
internal sealed record Request(string Scenario, string Output)
{
    /// <summary>Whether to run the controllers after the fit.</summary>
    public bool Simulate { get; init; }

    /// <summary>Whether to write the figures and the report.</summary>
    public bool Plots { get; init; }

    /// <summary>Whether the run keeps to the clock.</summary>
    public bool Paced { get; init; }

    /// <summary>Whether to serve the page that shows and steers a paced run.</summary>
    public bool Live { get; init; }

    /// <summary>Plant seconds to a second of the clock.</summary>
    public double? Speed { get; init; }

    /// <summary>Ends a paced run as Ctrl-C would.</summary>
    public CancellationToken Stop { get; init; }

    public int? Port { get; init; }

    public int? Threads { get; init; }
}
