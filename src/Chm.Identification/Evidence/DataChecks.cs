using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Evidence;

/// <summary>Warnings about what an experiment cannot teach.</summary>
/// <param name="variables">The variables that the sample's first columns hold.</param>
/// <param name="train">A sample of the training data. A signal may have no value on some rows, or on any.</param>
internal sealed class DataChecks(Variable[] variables, RowSample train)
{
    /// <summary>An input that moves by no more half-ranges than this is constant, but for rounding.</summary>
    private const double LeastMovement = 1e-9;

    /// <summary>With less of a range covered than this, the model mostly extrapolates.</summary>
    private const double LeastCoverage = 0.25;

    /// <summary>The half-ranges by which validation data may pass the training data without a warning.</summary>
    private const double ValidationMargin = 0.2;

    /// <summary>The least eigenvalue of two inputs whose correlation is 0.98.</summary>
    private const double CollinearEigenvalue = 0.02;

    /// <summary>An input takes part in a dependence if its entry in the unit eigenvector is larger than this.</summary>
    private const double CollinearShare = 0.2;

    /// <summary>Whether the fit learns a correction to the inputs' effects.</summary>
    public bool LearnsInputs { get; init; }

    /// <summary>Whether the model relies on data wherever it is used, as one with a residual does.</summary>
    public bool MindsCoverage { get; init; } = true;

    public List<Warning> Warnings(RowSample? validation)
    {
        var signals = Signals(train);
        List<Warning> warnings = [.. signals.Where(signal => signal.IsRead).SelectMany(Coverage)];
        warnings.AddRange(Collinearity(signals, train));
        if (validation is not null && MindsCoverage)
        {
            warnings.AddRange(Extrapolation(signals, Signals(validation)));
        }

        return warnings;
    }

    private Signal[] Signals(RowSample sample) =>
        [.. variables.Select((variable, c) => new Signal(variable, c, sample.Low[c], sample.High[c]))];

    private IEnumerable<Warning> Coverage(Signal signal)
    {
        var variable = signal.Variable;
        string range = $"[{Text.Number(variable.Low)}, {Text.Number(variable.High)}]";
        double width = 2 * variable.HalfRange;
        double overshoot = Math.Max(variable.Low - signal.Low, signal.High - variable.High);
        double covered = (Math.Min(signal.High, variable.High) - Math.Max(signal.Low, variable.Low)) / width;

        if (variable is Input && signal.IsConstant)
        {
            string reliance = LearnsInputs
                ? "its learned correction is empty"
                : "its effect rests on the equations alone";
            yield return new Warning(
                "constant-input",
                $"The input {variable.Name} never moves in the training data, so {reliance}, "
                + "and the black-box model knows nothing of it. Step it in an experiment to check.");
        }
        else if (overshoot > width)
        {
            yield return new Warning(
                "data-outside-range",
                $"{variable.Name} runs from {signal.Span} in the training data, far outside its range {range}. "
                + "Check its unit and column, or list a logger's error code under 'missing'.");
        }
        else if (covered < LeastCoverage && MindsCoverage)
        {
            yield return new Warning(
                "low-coverage",
                $"The training data covers {Text.Percent(Math.Max(covered, 0))} of the range {range} of "
                + $"{variable.Name} ({signal.Span}). "
                + "Elsewhere the model extrapolates: excite the plant more, or narrow the range.");
        }
    }

    // Inputs move together where their correlation matrix has an eigenvalue near zero; its eigenvector names them.
    private static IEnumerable<Warning> Collinearity(Signal[] signals, RowSample sample)
    {
        var names = new List<string>();
        var columns = new List<double[]>();
        foreach (var input in signals.Where(signal => signal.Variable is Input && !signal.IsConstant))
        {
            // An input that moves only briefly may still be constant in the sample.
            double[] column = sample.Column(input.Column);
            if (column.Min() != column.Max())
            {
                names.Add(input.Variable.Name);
                columns.Add(column);
            }
        }

        var eigen = new SymmetricEigen(Correlations(columns, sample.Rows.Count));
        int[] dependences = eigen.Values.IndicesWhere(value => value < CollinearEigenvalue);
        string[] involved = [.. names.Where((_, input) => TakesPart(input))];
        if (involved.Length > 1)
        {
            yield return new Warning(
                "collinear-inputs",
                $"The inputs {Text.List(involved)} move together in the training data, "
                + "so their effects cannot be told apart. Move them one at a time.");
        }

        bool TakesPart(int input) => dependences.Any(k => Math.Abs(eigen.Vectors[k, input]) > CollinearShare);
    }

    private static Matrix Correlations(List<double[]> columns, int length)
    {
        var products = Matrix.FromRows(columns.ConvertAll(Centred), length).Gram();
        return Matrix.Build(
            columns.Count,
            columns.Count,
            (i, j) => products[i, j] / Math.Sqrt(products[i, i] * products[j, j]));
    }

    private static double[] Centred(double[] values)
    {
        double mean = values.Average();
        return Array.ConvertAll(values, value => value - mean);
    }

    private static IEnumerable<Warning> Extrapolation(Signal[] training, Signal[] validation)
    {
        foreach (var (trained, validated) in training.Zip(validation))
        {
            double overshoot = Math.Max(trained.Low - validated.Low, validated.High - trained.High);
            if (trained.IsRead && overshoot > ValidationMargin * trained.Variable.HalfRange)
            {
                yield return new Warning(
                    "validation-outside-training",
                    $"{trained.Variable.Name} runs from {validated.Span} in the validation data, "
                    + $"but only from {trained.Span} in training. "
                    + "The validation error then measures extrapolation: add training data there.");
            }
        }
    }

    /// <summary>A signal or an input, with its column in the data and the extremes that it reaches there.</summary>
    private sealed record Signal(Variable Variable, int Column, double Low, double High)
    {
        public bool IsRead => Low <= High;

        public bool IsConstant => High - Low <= LeastMovement * Variable.HalfRange;

        public string Span => $"{Text.Number(Low)} to {Text.Number(High)}";
    }
}
