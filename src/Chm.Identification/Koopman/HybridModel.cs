using Chm.Core.Tables;
using Chm.Identification.Files;
using Chm.Identification.Trajectories.Predicting;
using Chm.Identification.Trajectories.Residuals;
using Chm.Identification.Trajectories.Simulation;

namespace Chm.Identification.Koopman;

/// <summary>
/// A fitted model. As a system it is the hybrid equations ẋ = Σ b_j·f(x, u, θ_j) + residual(x, u), with the outputs
/// and dead times of its family. A trajectory fit has a single member.
/// </summary>
public sealed partial class HybridModel : Dynamics
{
    /// <summary>The family's coefficients at each member θ_j.</summary>
    private readonly double[][] memberCoefficients;

    private readonly double[] weights;

    /// <summary>Closed on demand, since most models are only candidates that a fit scores and drops.</summary>
    private readonly Lazy<BilinearModel?> bilinear;

    internal HybridModel(
        Dynamics family,
        Mixture mixture,
        Basis basis,
        double lambda,
        Func<HybridModel, BilinearModel?> close)
        : base(family.States, family.Inputs)
    {
        Family = family;
        Mixture = mixture;
        Basis = basis;
        Lambda = lambda;
        memberCoefficients = [.. mixture.Members.Select(theta => family.CoefficientsAt([.. theta]))];
        weights = [.. mixture.Weights];
        MeanCoefficients = family.CoefficientsAt([.. mixture.Mean.Values]);
        Delays = [.. family.Delays.Select(delay => delay.FixedAt(MeanCoefficients))];
        ShareOutputsOf(family);
        bilinear = new(() => close(this));
    }

    /// <summary>The members θ_j and their weights b_j.</summary>
    public Mixture Mixture { get; }

    /// <summary>The lifting ψ.</summary>
    public Basis Basis { get; }

    /// <summary>The penalty λ that the residual was fitted with. It is infinite for the physics alone.</summary>
    public double Lambda { get; }

    /// <summary>The closed model, which controllers predict with if its error is small.</summary>
    /// <exception cref="InputException">This model has none. <see cref="HasBilinear"/> tells.</exception>
    public BilinearModel Bilinear => bilinear.Value ?? throw new InputException(
        "this model has no bilinear form, which needs equations that are affine in the inputs, have no dead time, and "
        + "have a value all over the states' ranges. Use its hybrid equations.");

    /// <summary>Whether a bilinear model has a meaning for these equations.</summary>
    public bool HasBilinear => bilinear.Value is not null;

    /// <summary>The physics f(x, u, θ).</summary>
    internal Dynamics Family { get; }

    /// <summary>The family's coefficients at the members' mean, which the outputs and dead times use.</summary>
    internal double[] MeanCoefficients { get; }

    /// <summary>The residual of a convex fit.</summary>
    internal LiftedResidual? Lifted { get; init; }

    /// <summary>The residual of a trajectory fit.</summary>
    internal LearnedResidual Learned { get; init; } = LearnedResidual.None;

    /// <summary>What a trajectory fit knows of this model's errors.</summary>
    internal ModelErrors? Errors { get; init; }

    /// <summary>The model for a simulator. Only a trajectory fit's keeps θ apart, to be differentiated by.</summary>
    internal HybridEquations Equations =>
        Lifted is null ? new HybridEquations(Family, MeanCoefficients, Learned) : HybridEquations.Of(this);

    /// <summary>The unit of time of the equations.</summary>
    public TimeUnit TimeUnit { get; internal init; } = TimeUnit.Second;

    /// <summary>How the training data was read, so that later tables can be read in the same way.</summary>
    internal TableOptions TableOptions { get; init; } = new();

    /// <summary>Reads a model that <see cref="Save"/> or the command wrote.</summary>
    /// <param name="path">The JSON file.</param>
    /// <exception cref="InputException">The file is missing, damaged, or of a newer format.</exception>
    public static HybridModel Load(string path) => ModelFile.Load(path, KoopmanFile.Kind, KoopmanFile.Read);

    /// <summary>Writes all that prediction and control need as JSON.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="InvalidOperationException">The physics was given as a delegate.</exception>
    public void Save(string path) =>
        ModelFile.Save(path, KoopmanFile.Kind, KoopmanFile.Write(this), KoopmanFile.FormatOf(this));

    /// <summary>Runs the model freely from the start of a log under its inputs.</summary>
    /// <param name="log">A table with the time <c>t</c>, the inputs, and readings to start from.</param>
    /// <param name="bilinear">Whether to run the closed model in place of the hybrid equations.</param>
    /// <returns>The time and every predicted state and output, for every row.</returns>
    /// <exception cref="ConvergenceException">The model diverges.</exception>
    public Table Predict(Table log, bool bilinear = false) =>
        PredictWith(log, new PredictionOptions { Bilinear = bilinear });

    /// <summary>Runs the model freely over a log, from a start that the options describe.</summary>
    /// <param name="log">A table with the time <c>t</c>, the inputs, and any readings that the start needs.</param>
    /// <param name="options">The choices.</param>
    /// <returns>The time and every predicted state and output, for every row, with any warnings.</returns>
    /// <exception cref="InputException">The log or the options give the run no start.</exception>
    /// <exception cref="ConvergenceException">The model diverges.</exception>
    public Table PredictWith(Table log, PredictionOptions options) => new TablePrediction(this, options).Over(log);
}
