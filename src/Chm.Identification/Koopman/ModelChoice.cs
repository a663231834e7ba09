namespace Chm.Identification.Koopman;

/// <summary>What the convex fit chose for one role.</summary>
/// <param name="Result">The model and its figures.</param>
/// <param name="Path">The path that the model lies on.</param>
/// <param name="IsUsable">False if every candidate diverged, so that the choice is only the least bad.</param>
internal sealed record ModelChoice(FittedModel Result, PenaltyPath Path, bool IsUsable);
