using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>Warnings about what an experiment cannot teach.</summary>
internal static class DataChecks
{
    public static IEnumerable<Warning> Check(Dynamics system, DynamicData train, DynamicData? validation, ResidualFields residual)
    {
        Variable[] variables = [.. system.States, .. system.Inputs];
        var sample = train.Sample;
        var warnings = new List<Warning>();
        var moving = new List<int>();
        foreach (var (c, variable) in variables.Index())
        {
            double low = sample.Low[c], high = sample.High[c], share = (Math.Min(high, variable.High) - Math.Max(low, variable.Low)) / (2 * variable.HalfRange);
            string span = $"{Text.Number(low)} to {Text.Number(high)}", range = $"[{Text.Number(variable.Low)}, {Text.Number(variable.High)}]";
            if (variable is Input && high - low <= 1e-9 * variable.HalfRange)
            {
                string reliance = residual == ResidualFields.All ? "its learned correction is empty" : "its effect rests on the equations alone";
                warnings.Add(new("constant-input", $"The input {variable.Name} never moves in the training data, so {reliance}, and the black-box model knows nothing of it. Step it in an experiment to check."));
                continue;
            }

            moving.AddRange(variable is Input ? [c] : []);
            if (Math.Max(variable.Low - low, high - variable.High) > 2 * variable.HalfRange)
            {
                warnings.Add(new("data-outside-range", $"{variable.Name} runs from {span} in the training data, far outside its range {range}. Check its unit and column, or list a logger's error code under 'missing'."));
            }
            else if (share < 0.25)
            {
                warnings.Add(new("low-coverage", $"The training data covers {Text.Percent(Math.Max(share, 0))} of the range {range} of {variable.Name} ({span}). Elsewhere the model extrapolates: excite the plant more, or narrow the range."));
            }
        }

        warnings.AddRange(Collinear(sample, variables, moving));
        foreach (var (c, variable) in validation is null ? [] : variables.Index())
        {
            var other = validation!.Sample;
            if (Math.Max(sample.Low[c] - other.Low[c], other.High[c] - sample.High[c]) > 0.2 * variable.HalfRange)
            {
                warnings.Add(new(
                    "validation-outside-training",
                    $"{variable.Name} runs from {Text.Number(other.Low[c])} to {Text.Number(other.High[c])} in the validation data, but only from {Text.Number(sample.Low[c])} to {Text.Number(sample.High[c])} in training. "
                    + "The validation error then measures extrapolation: add training data there."));
            }
        }

        return train.Tables.Concat(validation?.Tables ?? []).SelectMany(table => table.Warnings).Concat(warnings);
    }

    // Inputs move together where their correlation matrix has an eigenvalue near zero; its eigenvector names them.
    private static IEnumerable<Warning> Collinear(RowSample sample, Variable[] variables, List<int> inputs)
    {
        var columns = sample.Thin(int.MaxValue).Columns;
        inputs.RemoveAll(c => columns[c].Min() == columns[c].Max());
        var centred = Matrix.FromRows([.. inputs.Select(c => columns[c].Average() is var mean ? columns[c].Select(value => value - mean).ToArray() : [])], columns[0].Length).Gram();
        var eigen = new SymmetricEigen(Matrix.Build(inputs.Count, inputs.Count, (i, j) => centred[i, j] / Math.Sqrt(centred[i, i] * centred[j, j])));
        var involved = inputs.Where((_, i) => eigen.Values.Where((value, k) => value < 0.02 && Math.Abs(eigen.Vectors[k, i]) > 0.2).Any()).ToList();
        if (involved.Count > 1)
        {
            yield return new("collinear-inputs", $"The inputs {Text.List(involved.Select(c => variables[c].Name))} move together in the training data, so their effects cannot be told apart. Move them one at a time.");
        }
    }
}
