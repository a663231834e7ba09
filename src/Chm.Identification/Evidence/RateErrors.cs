using Chm.Core.Numerics;

namespace Chm.Identification.Evidence;

/// <summary>Compares a model's ẋ with the data's or a plant's. Each rate is over half its state's range.</summary>
internal static class RateErrors
{
    /// <summary>The number of points that stand for the whole box of ranges.</summary>
    private const int RegionPoints = 2000;

    /// <summary>
    /// The errors on rows that start with x, u and ẋ. Only the states' rates are judged. They are what predictions use,
    /// and the error of the highest lifted terms, which no residual in the basis can remove, would drown them.
    /// </summary>
    public static SquaredErrors OnRows(Dynamics model, IEnumerable<double[]> rows)
    {
        int n = model.StateCount;
        int firstRate = n + model.InputCount;
        double[] rate = new double[n];
        double sum = 0;
        int count = 0;
        foreach (double[] row in rows)
        {
            model.Rate(row, row.AsSpan(n..firstRate), model.Coefficients, rate);
            for (int s = 0; s < n; s++)
            {
                double error = (rate[s] - row[firstRate + s]) / model.StateScale[s];
                sum += error * error;
            }

            count += n;
        }

        return new SquaredErrors(sum, count);
    }

    /// <summary>The RMS gap between two vector fields, relative to the plant's.</summary>
    /// <param name="model">The model.</param>
    /// <param name="plant">The truth.</param>
    /// <param name="points">Rows that start with x and u. By default, a dense sample of the ranges.</param>
    public static double FieldError(Dynamics model, Dynamics plant, IEnumerable<double[]>? points = null)
    {
        int n = plant.StateCount;
        double[] trueRate = new double[n];
        double[] modelRate = new double[n];
        double gap = 0;
        double size = 0;
        foreach (double[] point in points ?? Region(plant))
        {
            var state = point.AsSpan(0, n);
            var input = point.AsSpan(n, plant.InputCount);
            plant.Evaluate(state, input, trueRate);
            model.Evaluate(state, input, modelRate);
            for (int s = 0; s < n; s++)
            {
                gap += Math.Pow((modelRate[s] - trueRate[s]) / plant.StateScale[s], 2);
                size += Math.Pow(trueRate[s] / plant.StateScale[s], 2);
            }
        }

        return Math.Sqrt(gap / size);
    }

    private static IEnumerable<double[]> Region(Dynamics plant)
    {
        Variable[] variables = [.. plant.States, .. plant.Inputs];
        return Halton.Points(RegionPoints, variables.Length).Select(fractions => variables.At(fractions));
    }
}
