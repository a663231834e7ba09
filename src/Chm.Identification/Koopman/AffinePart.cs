using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>
/// The drift and the input fields of a model's physics and learned residual. The physics is affine in the inputs. The
/// residual need not be, and is replaced by its best straight line over each input's range.
/// </summary>
internal static class AffinePart
{
    // The outer nodes of the three-point Gauss–Legendre rule, in half-ranges, and their weight in a mean.
    private const double OuterWeight = 5.0 / 18;
    private static readonly double OuterNode = Math.Sqrt(0.6);

    /// <summary>Writes a row for the drift at the nominal input, and one for each input's field.</summary>
    public static void Write(HybridModel model, double[] x, Matrix fields)
    {
        model.PhysicsFields(x, fields.Data);
        if (model.Learned.Basis.Count == 0)
        {
            return;
        }

        double[] atNominal = Residual(model, x, model.NominalInput);
        VectorMath.Add(fields[0], atNominal, fields[0]);
        foreach (var (k, input) in model.Inputs.Index())
        {
            double middle = input.Low + input.HalfRange;
            double reach = OuterNode * input.HalfRange;
            double[] below = Along(k, middle - reach);
            double[] centre = Along(k, middle);
            double[] above = Along(k, middle + reach);
            for (int s = 0; s < x.Length; s++)
            {
                double mean = (OuterWeight * (below[s] + above[s])) + ((1 - (2 * OuterWeight)) * centre[s]);
                double slope = (above[s] - below[s]) / (2 * reach);
                fields[0, s] += mean + (slope * (input.Nominal - middle)) - atNominal[s];
                fields[k + 1, s] += slope;
            }
        }

        double[] Along(int k, double value)
        {
            double[] input = [.. model.NominalInput];
            input[k] = value;
            return Residual(model, x, input);
        }
    }

    private static double[] Residual(HybridModel model, double[] x, double[] input)
    {
        double[] rate = new double[x.Length];
        model.Learned.AddTo(x, input, rate);
        return rate;
    }
}
