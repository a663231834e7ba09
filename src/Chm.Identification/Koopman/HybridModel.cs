using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Logs;

namespace Chm.Identification.Koopman;

/// <summary>
/// A fitted model. As a system it is the hybrid equations ẋ = Σ b_j·f(x, u, θ_j) + (R·Z(x, u)), taken at the states' rows.
/// </summary>
public sealed class HybridModel : Dynamics
{
    private readonly double[][] coefficients;
    private readonly double[] weights, residualRows;
    private readonly Lazy<BilinearModel> bilinear;

    internal HybridModel(Dynamics family, Mixture mixture, Regressors regressors, Matrix residual, double lambda, Func<HybridModel, BilinearModel> close)
        : base(family.States, family.Inputs)
    {
        (Family, Mixture, Regressors, Residual, Lambda) = (family, mixture, regressors, residual, lambda);
        (coefficients, weights) = ([.. mixture.Members.Select(theta => family.CoefficientsAt([.. theta]))], [.. mixture.Weights]);
        residualRows = regressors.StateRows(residual);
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

    internal Dynamics Family { get; }

    internal Regressors Regressors { get; }

    /// <summary>R: one row per term, one column per regressor.</summary>
    internal Matrix Residual { get; }

    internal TimeUnit TimeUnit { get; init; } = TimeUnit.Second;

    internal TableOptions TableOptions { get; init; } = new();

    /// <summary>Reads a model that <see cref="Save"/> or the command wrote.</summary>
    /// <param name="path">The JSON file.</param>
    /// <exception cref="InputException">The file is missing, damaged, or of a newer format.</exception>
    public static HybridModel Load(string path) => Files.ModelFile.Load(path, KoopmanFile.Kind, KoopmanFile.Read);

    /// <summary>Writes all that prediction and control need as JSON.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="InvalidOperationException">The physics was given as a delegate.</exception>
    public void Save(string path) => Files.ModelFile.Save(path, KoopmanFile.Kind, KoopmanFile.Write(this));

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
            var run = FreeRun.Whole(bilinear ? Bilinear : this, episode);
            rows.AddRange(run.DivergedAt is { } t
                ? throw new ConvergenceException($"The model diverges at t = {Text.Number(t, 8)} of {episode.Source}. If the plant is open-loop unstable, so is a good model of it: predict over a shorter log.")
                : episode.Time.Select((time, r) => (double[])[time, .. run.States.Select(state => state[r])]));
        }

        return MemoryTable.FromRows("prediction", ["t", .. States.Names()], rows);
    }

    internal override void Rate(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> rate)
    {
        Span<double> part = stackalloc double[StateCount];
        Regressors.StateField.Rate(x, u, residualRows, rate);
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Rate(x, u, coefficients[j], part);
            for (int i = 0; i < part.Length; i++)
            {
                rate[i] += weights[j] * part[i];
            }
        }
    }

    internal override void Jacobian(ReadOnlySpan<double> x, ReadOnlySpan<double> u, ReadOnlySpan<double> p, Span<double> jacobian)
    {
        Span<double> part = stackalloc double[StateCount * (StateCount + InputCount)];
        Regressors.StateField.Jacobian(x, u, residualRows, jacobian);
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Jacobian(x, u, coefficients[j], part);
            VectorMath.AddScaled(weights[j], part, jacobian[..part.Length]);
        }
    }

    /// <summary>The input-affine split of the mixture alone.</summary>
    internal void PhysicsFields(ReadOnlySpan<double> x, Span<double> fields)
    {
        Span<double> part = stackalloc double[fields.Length];
        fields.Clear();
        for (int j = 0; j < weights.Length; j++)
        {
            Family.Fields(x, coefficients[j], part);
            VectorMath.AddScaled(weights[j], part, fields);
        }
    }
}
