using Chm.Identification.Evidence;

namespace Chm.Identification.Static;

/// <summary>A static fit at one λ.</summary>
/// <param name="Solution">The physics' share.</param>
/// <param name="Model">The physics with its residual, as yet without standard errors.</param>
/// <param name="Point">Its errors.</param>
/// <param name="Score">The one of them that chooses λ; NaN if it has none.</param>
internal sealed record StaticCandidate(StaticSolution Solution, StaticModel Model, PathPoint Point, double Score)
    : ICandidate
{
    public double Lambda => Solution.Lambda;

    public IReadOnlyList<double>? FoldScores => null;
}
