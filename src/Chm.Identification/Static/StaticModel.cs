using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Static;

/// <summary>A static model's value at one point.</summary>
/// <param name="Value">The prediction: the physics plus the residual.</param>
/// <param name="Physics">The physics' share of it.</param>
/// <param name="StandardError">The standard error of the prediction itself, without the noise of a new measurement.</param>
/// <param name="IsExtrapolation">Whether an input is outside its range in the training data.</param>
public readonly record struct Estimate(double Value, double Physics, double StandardError, bool IsExtrapolation);

/// <summary>The residual Σ c_i·κ(centre_i, x), over the model's inputs at <paramref name="Inputs"/>.</summary>
internal sealed record KernelExpansion(Kernel Kernel, int[] Inputs, Matrix Centres, double[] Coefficients);

/// <summary>The posterior variance of the fit read as a Gaussian process, with a flat prior along the physics' free directions.</summary>
/// <param name="NoiseVariance">σ².</param>
/// <param name="Certainty">See <see cref="KernelFactor.Certainty"/>.</param>
/// <param name="Directions">The physics' free directions.</param>
/// <param name="Mimics">For each direction, the coefficients of the residual that comes closest to it.</param>
/// <param name="Covariance">The directions' covariance over σ².</param>
internal sealed record Uncertainty(double NoiseVariance, Matrix Certainty, Direction[] Directions, Matrix Mimics, Matrix Covariance);

/// <summary>A fitted static model y = Σ b_j·h(x, θ_j) + Σ c_i·κ(x_i, x).</summary>
public sealed class StaticModel
{
    internal StaticModel(Relation relation, string output, string[] inputs, Matrix ranges, Mixture mixture, double lambda, KernelExpansion residual) =>
        (Relation, Output, Inputs, Ranges, Mixture, Lambda, Residual) = (relation, output, inputs, ranges, mixture, lambda, residual);

    /// <summary>The columns that the model reads: the equation's, then the kernel's others.</summary>
    public IReadOnlyList<string> Inputs { get; }

    /// <summary>The column that it predicts.</summary>
    public string Output { get; }

    /// <summary>The members θ_j and their weights b_j. The reference and subspace settings have one member.</summary>
    public Mixture Mixture { get; }

    /// <summary>The penalty λ that the residual was fitted with.</summary>
    public double Lambda { get; }

    internal Relation Relation { get; }

    /// <summary>For each input, its least and greatest training value.</summary>
    internal Matrix Ranges { get; }

    internal KernelExpansion Residual { get; }

    /// <summary>Null in the models along a path, which are only drawn.</summary>
    internal Uncertainty? Uncertainty { get; init; }

    internal TableOptions TableOptions { get; init; } = new();

    /// <summary>Reads a model that <see cref="Save"/> or the command wrote.</summary>
    /// <param name="path">The JSON file.</param>
    /// <exception cref="InputException">The file is missing, damaged, or of a newer format.</exception>
    public static StaticModel Load(string path) => Files.ModelFile.Load(path, StaticFile.Kind, StaticFile.Read);

    /// <summary>Writes all that prediction needs as JSON.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="InvalidOperationException">The physics was given as a delegate.</exception>
    public void Save(string path) => Files.ModelFile.Save(path, StaticFile.Kind, StaticFile.Write(this));

    /// <summary>Predicts the output at one point.</summary>
    /// <param name="inputs">The values of <see cref="Inputs"/>.</param>
    /// <exception cref="InputException">The equation has no finite value there.</exception>
    public Estimate Predict(params ReadOnlySpan<double> inputs)
    {
        double[] x = inputs.Length == Inputs.Count ? inputs.ToArray() : throw new ArgumentException($"The model's inputs are {Text.List(Inputs)}.", nameof(inputs));
        double[] kernel = new double[Residual.Coefficients.Length];
        Residual.Kernel.Evaluate(Residual.Centres, Array.ConvertAll(Residual.Inputs, i => x[i]), kernel);
        double physics = Mixture.Expect(theta => Relation.Evaluate(x, (double[])theta)), value = physics + VectorMath.Dot(kernel, Residual.Coefficients), variance = 0;
        if (Uncertainty is { } known)
        {
            double[] removed = known.Certainty.Times(kernel);
            double[] free = [.. known.Directions.Select((d, k) => (d.Scale * (Relation.Evaluate(x, d.To) - Relation.Evaluate(x, d.From))) - VectorMath.Dot(kernel, known.Mimics[k]))];
            variance = known.NoiseVariance * ((Math.Max(0, 1 - VectorMath.Dot(removed, removed)) / Lambda) + Math.Max(0, VectorMath.Dot(free, known.Covariance.Times(free))));
        }

        return double.IsFinite(value + variance)
            ? new Estimate(value, physics, Math.Sqrt(variance), x.Where((v, i) => v < Ranges[i, 0] || v > Ranges[i, 1]).Any())
            : throw new InputException($"the model has no finite value at {Text.List(Inputs.Select((name, i) => $"{name} = {Text.Number(x[i], 8)}"))}. Check the row against the equation's domain.");
    }

    /// <summary>Predicts every row of a table's chunk, whose first columns are the inputs. A row that lacks an input gives NaN.</summary>
    internal Estimate[] Predict(Table table, Chunk rows) => Workers.Map(rows.Count, r =>
    {
        double[] x = rows.Row(r)[..Inputs.Count];
        try
        {
            return VectorMath.AllFinite(x) ? Predict(x) : new Estimate(double.NaN, double.NaN, double.NaN, false);
        }
        catch (InputException error)
        {
            throw table.Error(rows.Lines[r], error.Message);
        }
    });
}
