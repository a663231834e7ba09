using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Files;
using Chm.Identification.Logs;

namespace Chm.Identification.Koopman;

/// <summary>
/// A fitted model. As a system it is the hybrid equations ẋ = Σ b_j·f(x, u, θ_j) + R·Z(x, u), with R taken at the
/// states' rows.
/// </summary>
public sealed class HybridModel : Dynamics
{
    /// <summary>The family's coefficients at each member θ_j.</summary>
    private readonly double[][] memberCoefficients;

    private readonly double[] weights;

    /// <summary>The states' rows of R in the user's units, one after another.</summary>
    private readonly double[] residualRows;

    /// <summary>Closed on demand, since most models are only candidates that a fit scores and drops.</summary>
    private readonly Lazy<BilinearModel> bilinear;

    internal HybridModel(
        Dynamics family,
        Mixture mixture,
        Regressors regressors,
        Matrix residual,
        double lambda,
        Func<HybridModel, BilinearModel> close)
        : base(family.States, family.Inputs)
    {
        Family = family;
        Mixture = mixture;
        Regressors = regressors;
        Residual = residual;
        Lambda = lambda;
        memberCoefficients = [.. mixture.Members.Select(theta => family.CoefficientsAt([.. theta]))];
        weights = [.. mixture.Weights];
        residualRows = regressors.StateRows(residual).Data;
        bilinear = new(() => close(this));
    }

    /// <summary>The members θ_j and their weights b_j.</summary>
    public Mixture Mixture { get; }

    /// <summary>The lifting ψ.</summary>
    public Basis Basis => Regressors.Basis;

    /// <summary>The penalty λ that the residual was fitted with. It is infinite for the physics alone.</summary>
    public double Lambda { get; }

    /// <summary>The closed model, which controllers predict with.</summary>
    public BilinearModel Bilinear => bilinear.Value;

    /// <summary>The physics f(x, u, θ).</summary>
    internal Dynamics Family { get; }

    internal Regressors Regressors { get; }

    /// <summary>R: one row per term, one column per regressor.</summary>
    internal Matrix Residual { get; }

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
    public void Save(string path) => ModelFile.Save(path, KoopmanFile.Kind, KoopmanFile.Write(this));

    /// <summary>Runs the model freely from a log's first row under its inputs.</summary>
    /// <param name="log">A table with the time <c>t</c>, the states and the inputs.</param>
    /// <param name="bilinear">Whether to run the closed model in place of the hybrid equations.</param>
    /// <returns>The time and the predicted states, for every row.</returns>
    /// <exception cref="ConvergenceException">The model diverges.</exception>
    public Table Predict(Table log, bool bilinear = false)
    {
        var rows = new List<double[]>();
        foreach (var episode in Episode.Read(log, this, TimeUnit))
        {
            var prediction = FreeRun.Whole(bilinear ? Bilinear : this, episode);
            if (prediction.DivergedAt is { } time)
            {
                throw new ConvergenceException(
                    $"The model diverges at t = {Text.Number(time, 8)} of {episode.Source}. "
                    + "If the plant is open-loop unstable, so is a good model of it: predict over a shorter log.");
            }

            for (int row = 0; row < episode.RowCount; row++)
            {
                rows.Add([episode.Time[row], .. prediction.States.Select(state => state[row])]);
            }
        }

        return MemoryTable.FromRows("prediction", ["t", .. States.Names()], rows);
    }

    internal override void Rate(
        ReadOnlySpan<double> x,
        ReadOnlySpan<double> u,
        ReadOnlySpan<double> p,
        Span<double> rate)
    {
        Span<double> memberRate = stackalloc double[StateCount];
        Regressors.StateField.Rate(x, u, residualRows, rate);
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
        Span<double> memberJacobian = stackalloc double[StateCount * (StateCount + InputCount)];
        Regressors.StateField.Jacobian(x, u, residualRows, jacobian);
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Jacobian(x, u, memberCoefficients[j], memberJacobian);
            VectorMath.AddScaled(weights[j], memberJacobian, jacobian[..memberJacobian.Length]);
        }
    }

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
}
