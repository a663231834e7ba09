namespace Chm.Identification.Static;

/// <summary>A static fit at one λ.</summary>
/// <param name="Solution">The physics' share.</param>
/// <param name="Model">The physics with its residual, as yet without standard errors.</param>
/// <param name="Point">Its scores.</param>
internal sealed record StaticCandidate(StaticSolution Solution, StaticModel Model, PathPoint Point);
