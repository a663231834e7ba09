using Chm.Identification.Dynamic;

namespace Chm.Identification.Koopman;

/// <summary>What a hybrid fit and its baselines have in common.</summary>
/// <param name="Warnings">Reasons to doubt the data or the model.</param>
/// <param name="Estimates">The best single set of parameters.</param>
internal sealed record FitFindings(
    IReadOnlyList<Warning> Warnings,
    IReadOnlyDictionary<string, ParameterEstimate> Estimates)
{
    /// <summary>What lies behind the convex fit, if there was one.</summary>
    public KoopmanEvidence? Convex { get; init; }

    /// <summary>The models' runs, if the data was logs.</summary>
    public LogEvidence? Logs { get; init; }
}
