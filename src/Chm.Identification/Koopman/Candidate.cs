using Chm.Identification.Evidence;

namespace Chm.Identification.Koopman;

/// <summary>A model that the convex fit might return: the solution at one window and one λ.</summary>
/// <param name="Path">The path that it lies on.</param>
/// <param name="Solution">Its weights and residual.</param>
/// <param name="HeldOut">Its score in cross-validation, if it has one.</param>
internal sealed record Candidate(PenaltyPath Path, Solution Solution, HeldOutScore? HeldOut) : ICandidate
{
    public double Lambda => Solution.Lambda;

    /// <summary>Candidates that were not cross-validated all tie, until validation data scores them.</summary>
    public double Score { get; init; } = HeldOut?.Rmse ?? 0;

    public IReadOnlyList<double>? FoldScores => HeldOut?.ByFold;

    public HybridModel BuildModel() => Path.ModelOf(Solution);
}
