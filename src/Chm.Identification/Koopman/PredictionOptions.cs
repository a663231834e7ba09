namespace Chm.Identification.Koopman;

/// <summary>The choices of a free run of a <see cref="HybridModel"/>.</summary>
public sealed record PredictionOptions
{
    /// <summary>Whether to run the closed model in place of the hybrid equations.</summary>
    public bool Bilinear { get; init; }

    /// <summary>
    /// How many rows the starting state is estimated from. No later reading is used. By default that is one row if it
    /// has a reading of every state, and otherwise up to 50.
    /// </summary>
    public int? Warmup { get; init; }

    /// <summary>
    /// Starting values, in place of any readings. The states that are not named start at rest under the first inputs,
    /// so an empty map starts from a steady state.
    /// </summary>
    public IReadOnlyDictionary<string, double>? Start { get; init; }

    /// <summary>
    /// Whether to add a column <c>SIGNAL_stderr</c> for each signal: the standard error of the prediction, without the
    /// noise of a new reading. Only a trajectory fit knows it.
    /// </summary>
    public bool Bands { get; init; }
}
