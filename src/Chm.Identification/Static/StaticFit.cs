using System.Collections.ObjectModel;
using Chm.Core.Tables;

namespace Chm.Identification.Static;

/// <summary>A fitted static model with the evidence for it.</summary>
public sealed class StaticFit
{
    internal StaticFit(StaticModel model, Mixture physicsAlone, Chunk train)
    {
        Model = model;
        PhysicsAlone = physicsAlone;
        Train = train;
    }

    /// <summary>The model at the chosen λ.</summary>
    public StaticModel Model { get; }

    /// <summary>The fit at every λ that was tried. Its cross-validation is leave-one-out.</summary>
    public IReadOnlyList<PathPoint> Path { get; internal init; } = [];

    /// <summary>
    /// The share of the output's variance that the physics explains when fitted with no residual. It is negative if
    /// that is worse than a constant.
    /// </summary>
    public double PhysicsShare { get; internal init; }

    /// <summary>The further share that the residual explains.</summary>
    public double ResidualShare { get; internal init; }

    /// <summary>
    /// The best single set of parameters for the physics alone, with standard errors, by least squares with no penalty.
    /// Read parameters here: a residual can stand in for them, and a mixture is not the model at its mean.
    /// </summary>
    public IReadOnlyDictionary<string, ParameterEstimate> Estimates { get; internal init; } =
        ReadOnlyDictionary<string, ParameterEstimate>.Empty;

    /// <summary>Reasons to doubt the data or the model.</summary>
    public IReadOnlyList<Warning> Warnings { get; internal init; } = [];

    internal Setting Setting { get; init; }

    /// <summary>The physics as fitted with no residual.</summary>
    internal Mixture PhysicsAlone { get; }

    /// <summary>The point of the path that the model is.</summary>
    internal PathPoint Chosen => Path.First(point => point.Lambda == Model.Lambda);

    /// <summary>
    /// A bound on the fitted values' distance from those of the full kernel, relative to the physics' misfit.
    /// </summary>
    internal double ApproximationBound { get; init; }

    /// <summary>The training RMSE of the single model at the mixture's mean, without a residual.</summary>
    internal double MeanModelRmse { get; init; }

    /// <summary>The same for the mixture.</summary>
    internal double MixtureRmse { get; init; }

    /// <summary>The model's inputs, then its output.</summary>
    internal Chunk Train { get; }

    /// <summary>The same columns of the validation tables, if there are any.</summary>
    internal Chunk? Validation { get; init; }

    /// <summary>The model at each point of the path.</summary>
    internal StaticModel[] PathModels { get; init; } = [];

    /// <summary>Every member θ that the mixture could choose from.</summary>
    internal double[][] Members { get; init; } = [];
}
