using Chm.Control;

namespace Chm.Sim;

/// <summary>The design of a logged experiment on a simulated plant.</summary>
public sealed record ExperimentOptions
{
    /// <summary>How the inputs move. Each has a sequence of its own.</summary>
    public Excitation Signal { get; init; }

    /// <summary>The size of the moves, as a fraction of half of each input's range.</summary>
    public double Amplitude { get; init; } = 0.5;

    /// <summary>How long each level lasts. The default is 20 steps.</summary>
    public double? Hold { get; init; }

    /// <summary>A controller that the moves are added to, for a plant that cannot run open loop.</summary>
    public IController? Controller { get; init; }

    /// <summary>Whether hidden states are left out of the log, as they would be on a real plant.</summary>
    public bool MeasuredOnly { get; init; }

    /// <summary>The initial state. The default is the nominal point.</summary>
    public IReadOnlyList<double>? Start { get; init; }
}
