using Chm.Core.Numerics;
using Chm.Identification.Koopman;

namespace Chm.Identification.Evidence;

/// <summary>Compares a model's ẋ with the data's or with a known plant's.</summary>
internal static class RateErrors
{
    /// <summary>The system ẋ = 0 over the same variables: the physics of a black box.</summary>
    public static Dynamics Zero(Dynamics system) => Dynamics.Parse(system.States, system.Inputs, system.States.ToDictionary(x => x.Name, _ => "0"));

    /// <summary>For each state, the model's rate less the measured one on a sample of the rows. A log's rates are means over windows.</summary>
    public static double[][] Errors(Dynamics model, Regressors regressors, DynamicData data, int window)
    {
        var (basis, blocks) = (regressors.Basis, data.SampleBlocks(new Regression(model, regressors, []), Math.Max(window, 2)));
        var errors = new Matrix(basis.Count, blocks.Sum(block => block.Count));
        IRowBlock.Errors(blocks, model.Coefficients, errors);
        return [.. model.States.Select((x, s) => Array.ConvertAll(errors[basis.StateTerms[s]].ToArray(), error => error * basis.ScaleOf(x)))];
    }

    /// <summary>The RMS gap between two vector fields relative to the plant's, with each state's rate over half its range.</summary>
    /// <param name="model">The model.</param>
    /// <param name="plant">The truth.</param>
    /// <param name="points">Rows that start with x and u. By default, a dense sample of the ranges.</param>
    public static double FieldError(Dynamics model, Dynamics plant, IEnumerable<double[]>? points = null)
    {
        int n = plant.StateCount, width = n + plant.InputCount;
        double[] truth = new double[n], rate = new double[n];
        double gap = 0, size = 0;
        foreach (double[] point in points ?? Halton.Points(2000, width).Select(point => plant.States.Concat<Variable>(plant.Inputs).At(point)))
        {
            plant.Evaluate(point.AsSpan(0, n), point.AsSpan(n..width), truth);
            model.Evaluate(point.AsSpan(0, n), point.AsSpan(n..width), rate);
            for (int s = 0; s < n; s++)
            {
                (gap, size) = (gap + Math.Pow((rate[s] - truth[s]) / plant.StateScale[s], 2), size + Math.Pow(truth[s] / plant.StateScale[s], 2));
            }
        }

        return Math.Sqrt(gap / size);
    }
}
