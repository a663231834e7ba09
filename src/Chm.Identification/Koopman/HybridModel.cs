using Chm.Core.Equations;
using Chm.Core.Numerics;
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
public sealed class HybridModel : Dynamics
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

    /// <summary>The closed model, which controllers predict with.</summary>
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
    internal HybridEquations Equations => Lifted is null ? new(Family, MeanCoefficients, Learned) : HybridEquations.Of(this);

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
    public void Save(string path) => ModelFile.Save(path, KoopmanFile.Kind, KoopmanFile.Write(this), KoopmanFile.FormatOf(this));

    /// <summary>Runs the model freely from the start of a log under its inputs.</summary>
    /// <param name="log">A table with the time <c>t</c>, the inputs, and readings to start from.</param>
    /// <param name="bilinear">Whether to run the closed model in place of the hybrid equations.</param>
    /// <returns>The time and every predicted state and output, for every row.</returns>
    /// <exception cref="ConvergenceException">The model diverges.</exception>
    public Table Predict(Table log, bool bilinear = false) => PredictWith(log, new PredictionOptions { Bilinear = bilinear });

    /// <summary>Runs the model freely over a log, from a start that the options describe.</summary>
    /// <param name="log">A table with the time <c>t</c>, the inputs, and any readings that the start needs.</param>
    /// <param name="options">The choices.</param>
    /// <returns>The time and every predicted state and output, for every row. Its warnings say what to beware of.</returns>
    /// <exception cref="InputException">The log or the options give the run no start.</exception>
    /// <exception cref="ConvergenceException">The model diverges.</exception>
    public Table PredictWith(Table log, PredictionOptions options) => new TablePrediction(this, options).Over(log);

    internal override void Rate(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> u,
        ReadOnlySpan<double> p,
        Span<double> rate)
    {
        if (Lifted is null)
        {
            Span<double> drives = stackalloc double[DriveCount];
            WriteDrivesAtRest(u, drives);
            DrivenRate(x, drives, p, rate);
            return;
        }

        Span<double> memberRate = stackalloc double[StateCount];
        Lifted.Regressors.StateField.Rate(x, u, Lifted.StateRows.Data, rate);
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Rate(x, u, memberCoefficients[j], memberRate);
            for (int s = 0; s < memberRate.Length; s++)
            {
                rate[s] += weights[j] * memberRate[s];
            }
        }
    }

    internal override void Jacobian(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> u,
        ReadOnlySpan<double> p,
        Span<double> jacobian)
    {
        if (Lifted is null)
        {
            JacobianAtRest(x, u, jacobian);
            return;
        }

        Span<double> memberJacobian = stackalloc double[StateCount * (StateCount + InputCount)];
        Lifted.Regressors.StateField.Jacobian(x, u, Lifted.StateRows.Data, jacobian);
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Jacobian(x, u, memberCoefficients[j], memberJacobian);
            VectorMath.AddScaled(weights[j], memberJacobian, jacobian[..memberJacobian.Length]);
        }
    }

    internal override void DrivenRate(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> rate)
    {
        if (Lifted is not null)
        {
            Rate(x, drives[..InputCount], p, rate);
            return;
        }

        Family.DrivenRate(x, drives, MeanCoefficients, rate);
        Learned.AddTo(x[..StateCount], drives, rate);
    }

    internal override void RateSlopes(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> slopes)
    {
        if (Lifted is not null)
        {
            Jacobian(x, drives, p, slopes);
            return;
        }

        Span<double> withParameters = stackalloc double[StateCount * Family.SlopeWidth];
        Span<double> byResidual = stackalloc double[Learned.Basis.Count];
        Family.RateSlopes(x, drives, MeanCoefficients, withParameters);
        Learned.AddSlopesTo(x[..StateCount], drives, withParameters, byResidual);
        DropParameters(withParameters, slopes);
    }

    internal override void Observe(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> outputs) =>
        Family.Observe(x, drives, MeanCoefficients, outputs);

    internal override void OutputSlopes(
        ReadOnlySpan<double> x, ReadOnlySpan<double> drives, ReadOnlySpan<double> p, Span<double> slopes)
    {
        Span<double> withParameters = stackalloc double[Outputs.Count * Family.SlopeWidth];
        Family.OutputSlopes(x, drives, MeanCoefficients, withParameters);
        DropParameters(withParameters, slopes);
    }

    internal override NonAffineTerm? FindNonAffineTerm() => Family.FindNonAffineTerm();

    /// <summary>The input-affine split of the mixture alone.</summary>
    internal void PhysicsFields(ReadOnlySpan<double> x, Span<double> fields)
    {
        Span<double> memberFields = stackalloc double[fields.Length];
        fields.Clear();
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Fields(x, memberCoefficients[j], memberFields);
            VectorMath.AddScaled(weights[j], memberFields, fields);
        }
    }

    /// <summary>A model has no parameters left, so its rows of slopes end before its family's do.</summary>
    private void DropParameters(ReadOnlySpan<double> family, Span<double> slopes)
    {
        for (int row = 0; row < family.Length / Family.SlopeWidth; row++)
        {
            family.Slice(row * Family.SlopeWidth, SlopeWidth).CopyTo(slopes[(row * SlopeWidth)..]);
        }
    }

    /// <summary>At rest an input acts through all its delayed copies at once, so their slopes add up.</summary>
    private void JacobianAtRest(ReadOnlySpan<double> x, ReadOnlySpan<double> u, Span<double> jacobian)
    {
        int width = StateCount + InputCount;
        Span<double> drives = stackalloc double[DriveCount];
        Span<double> slopes = stackalloc double[StateCount * SlopeWidth];
        WriteDrivesAtRest(u, drives);
        RateSlopes(x, drives, [], slopes);
        for (int s = 0; s < StateCount; s++)
        {
            var row = slopes.Slice(s * SlopeWidth, SlopeWidth);
            for (int delayed = 0; delayed < Delays.Count; delayed++)
            {
                row[StateCount + Delays[delayed].Input] += row[width + delayed];
            }

            row[..width].CopyTo(jacobian[(s * width)..]);
        }
    }
}
