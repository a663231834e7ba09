namespace Chm.Control;

/// <summary>The choices of a model predictive controller.</summary>
public sealed record MpcOptions : ControllerOptions
{
    /// <summary>The steps planned after the shortest dead time, or with limits after the longest.</summary>
    public int Horizon { get; init; } = 20;

    /// <summary>Soft limits on states and outputs. Either end may be infinite.</summary>
    public IReadOnlyDictionary<string, (double Low, double High)> Limits { get; init; } =
        new Dictionary<string, (double, double)>();

    /// <summary>The most that an input may change per unit of time.</summary>
    public IReadOnlyDictionary<string, double> RateLimits { get; init; } = new Dictionary<string, double>();

    /// <summary>
    /// The most changes to the QP's active set in one step. By default, ten times the number of unknowns.
    /// </summary>
    public int? MaxIterations { get; init; }
}
