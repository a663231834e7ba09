using Chm.Identification.Koopman;
using Chm.Identification.Trajectories;

namespace Chm.Identification.Dynamic;

/// <summary>What a <see cref="Contest"/> decided.</summary>
/// <param name="Models">The hybrid, the physics and, if the convex fit ran, the black box.</param>
/// <param name="Validation">The validation logs, as the models were run on them.</param>
/// <param name="Convex">The convex fit, if it ran.</param>
internal sealed record Verdict(IReadOnlyList<JudgedModel> Models, ValidationRuns Validation, KoopmanFit? Convex)
{
    public JudgedModel Hybrid => Models[0];

    /// <summary>The trajectory fit's choice, unless that is the physics alone.</summary>
    public TrajectoryCandidate? Residual { get; init; }
}
