using Chm.Identification.Koopman;
using Chm.Identification.Trajectories;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Dynamic;

/// <summary>A model of a log fit with its runs, which are made alike whatever fitted it.</summary>
/// <param name="Result">The model.</param>
/// <param name="Training">Its runs on the training logs, from fitted starts.</param>
/// <param name="Validation">Its runs on the validation logs.</param>
/// <param name="HeldOut">Its errors on those, or else on held-out blocks. Null if it cannot do without a block.</param>
internal sealed record JudgedModel(
    FittedModel Result,
    Trajectory[] Training,
    Trajectory[] Validation,
    SignalErrors? HeldOut)
{
    public SignalErrors TrainingErrors { get; } = SignalErrors.Of(Training);

    /// <summary>For a trajectory fit's hybrid, the misfit of its θ alone, in the units of its path.</summary>
    public double? MisfitWithoutResidual { get; init; }
}
