using Chm.Core.Numerics;
using Chm.Identification.Logs;

namespace Chm.Identification.Evidence;

/// <summary>Warnings about what an experiment cannot teach.</summary>
internal static class DataChecks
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

    /// <summary>What reading the tables left out, and then what their rows cannot show.</summary>
    /// <param name="system">The system whose states and inputs the data holds.</param>
    /// <param name="train">The training data.</param>
    /// <param name="validation">The validation data.</param>
    /// <param name="learnsInputs">Whether the fit learns a correction to the inputs' effects.</param>
    public static List<Warning> Check(Dynamics system, DataSet train, DataSet? validation, bool learnsInputs)
    {
        // The samples come first, since a table knows its warnings only once it has been read.
        var trainSample = train.ReadSample();
        var validationSample = validation?.ReadSample();
        var tables = train.Tables.Concat(validation?.Tables ?? []);
        List<Warning> warnings = [.. tables.SelectMany(table => table.Warnings)];

        var signals = Signals(system, trainSample);
        warnings.AddRange(signals.SelectMany(signal => Coverage(signal, learnsInputs)));
        warnings.AddRange(Collinearity(signals, trainSample));
        if (validationSample is not null)
        {
            warnings.AddRange(Extrapolation(signals, Signals(system, validationSample)));
        }

        return warnings;
    }

    private static Signal[] Signals(Dynamics system, RowSample sample)
    {
        Variable[] variables = [.. system.States, .. system.Inputs];
        return [.. variables.Select((variable, c) => new Signal(variable, c, sample.Low[c], sample.High[c]))];
    }

    private static IEnumerable<Warning> Coverage(Signal signal, bool learnsInputs)
    {
        var variable = signal.Variable;
        string range = $"[{Text.Number(variable.Low)}, {Text.Number(variable.High)}]";
        double width = 2 * variable.HalfRange;
        double overshoot = Math.Max(variable.Low - signal.Low, signal.High - variable.High);
        double covered = (Math.Min(signal.High, variable.High) - Math.Max(signal.Low, variable.Low)) / width;

        if (variable is Input && signal.IsConstant)
        {
            string reliance = learnsInputs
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
        else if (covered < LeastCoverage)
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
            if (overshoot > ValidationMargin * trained.Variable.HalfRange)
            {
                yield return new Warning(
                    "validation-outside-training",
                    $"{trained.Variable.Name} runs from {validated.Span} in the validation data, "
                    + $"but only from {trained.Span} in training. "
                    + "The validation error then measures extrapolation: add training data there.");
            }
        }
    }

    /// <summary>A state or an input, with its column in the data and the extremes that it reaches there.</summary>
    private sealed record Signal(Variable Variable, int Column, double Low, double High)
    {
        public bool IsConstant => High - Low <= LeastMovement * Variable.HalfRange;

        public string Span => $"{Text.Number(Low)} to {Text.Number(High)}";
    }
}
