using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Files;

namespace Chm.Identification.Static;

/// <summary>A fitted static model y = Σ b_j·h(x, θ_j) + Σ c_i·κ(x_i, x).</summary>
public sealed class StaticModel
{
    internal StaticModel(
        Relation relation,
        string output,
        string[] inputs,
        TrainingRange[] ranges,
        Mixture mixture,
        double lambda,
        KernelExpansion residual)
    {
        Relation = relation;
        Output = output;
        Inputs = inputs;
        Ranges = ranges;
        Mixture = mixture;
        Lambda = lambda;
        Residual = residual;
    }

    /// <summary>The columns that the model reads: the equation's, then the kernel's others.</summary>
    public IReadOnlyList<string> Inputs { get; }

    /// <summary>The column that it predicts.</summary>
    public string Output { get; }

    /// <summary>The members θ_j and their weights b_j. The reference and subspace settings have one member.</summary>
    public Mixture Mixture { get; }

    /// <summary>The penalty λ that the residual was fitted with.</summary>
    public double Lambda { get; }

    internal Relation Relation { get; }

    /// <summary>The range of each input in the training data.</summary>
    internal TrainingRange[] Ranges { get; }

    internal KernelExpansion Residual { get; }

    /// <summary>The names of the inputs that the residual depends on.</summary>
    internal IEnumerable<string> ResidualInputs => Residual.Inputs.Select(input => Inputs[input]);

    /// <summary>Null in the models along a path, which are only drawn.</summary>
    internal Uncertainty? Uncertainty { get; init; }

    internal TableOptions TableOptions { get; init; } = new();

    /// <summary>Reads a model that <see cref="Save"/> or the command wrote.</summary>
    /// <param name="path">The JSON file.</param>
    /// <exception cref="InputException">The file is missing, damaged, or of a newer format.</exception>
    public static StaticModel Load(string path) => ModelFile.Load(path, StaticFile.Kind, StaticFile.Read);

    /// <summary>Writes all that prediction needs as JSON.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="InvalidOperationException">The physics was given as a delegate.</exception>
    public void Save(string path) => ModelFile.Save(path, StaticFile.Kind, StaticFile.Write(this));

    /// <summary>Predicts the output at one point.</summary>
    /// <param name="inputs">The values of <see cref="Inputs"/>.</param>
    /// <exception cref="InputException">The equation has no finite value there.</exception>
    public Estimate Predict(params ReadOnlySpan<double> inputs)
    {
        if (inputs.Length != Inputs.Count)
        {
            throw new ArgumentException($"The model's inputs are {Text.List(Inputs)}.", nameof(inputs));
        }

        double[] x = inputs.ToArray();
        double[] kernels = Residual.KernelsAt(x);
        double physics = Mixture.Expect(theta => Relation.Evaluate(x, (double[])theta));
        double value = physics + VectorMath.Dot(kernels, Residual.Coefficients);
        double variance = Uncertainty?.VarianceAt(Relation, x, kernels, Lambda) ?? 0;
        if (!double.IsFinite(value + variance))
        {
            var point = Inputs.Select((name, i) => $"{name} = {Text.Number(x[i], 8)}");
            throw new InputException(
                $"the model has no finite value at {Text.List(point)}. Check the row against the equation's domain.");
        }

        return new Estimate(value, physics, Math.Sqrt(variance), IsExtrapolation(x));
    }

    /// <summary>
    /// Predicts the output at every row. Rows that lack an input or lie outside the training data are noted in the
    /// <see cref="Table.Warnings"/> of <paramref name="table"/>.
    /// </summary>
    /// <param name="table">A table with a column for each of <see cref="Inputs"/>.</param>
    /// <returns>
    /// The inputs in the table's order, the output, and its standard error as <c>OUTPUT_stderr</c>. The last two are
    /// NaN where an input is missing.
    /// </returns>
    /// <exception cref="InputException">A column is missing, or the equation has no finite value on a row.</exception>
    public Table Predict(Table table) => StaticPrediction.OfTable(this, table);

    private bool IsExtrapolation(double[] x)
    {
        for (int i = 0; i < x.Length; i++)
        {
            if (Ranges[i].Excludes(x[i]))
            {
                return true;
            }
        }

        return false;
    }
}
