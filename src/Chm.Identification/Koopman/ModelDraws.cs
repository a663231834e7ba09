using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>
/// Models that the data cannot tell from a fitted one. Each moves the parameters by a normal error with the estimates'
/// standard errors and correlations, cut off at the ranges, and keeps the residual.
/// </summary>
internal sealed class ModelDraws
{
    /// <summary>With many parameters at their bounds hardly any try lands within, so the last is clipped.</summary>
    private const int MostTries = 1000;

    private readonly HybridModel model;
    private readonly IReadOnlyList<Parameter> parameters;
    private readonly double[] centre;
    private readonly double[] deviations;
    private readonly SymmetricEigen correlations;

    public ModelDraws(HybridModel model, IReadOnlyDictionary<string, ParameterEstimate> estimates)
    {
        this.model = model;
        parameters = model.Mixture.Parameters;
        centre = [.. model.Mixture.Mean.Values];
        deviations = [.. parameters.Select(parameter => DeviationOf(estimates.GetValueOrDefault(parameter.Name)))];
        correlations = new SymmetricEigen(Matrix.Build(parameters.Count, parameters.Count, Correlation));

        double Correlation(int i, int j) => i == j
            ? 1
            : estimates.GetValueOrDefault(parameters[i].Name)?.Correlations.GetValueOrDefault(parameters[j].Name) ?? 0;
    }

    /// <summary>
    /// How widely a parameter is drawn. One that is fitted to each log also varies as it did between the logs. One that
    /// is undetermined stays, since others may make up for it, and to move it alone would contradict the data.
    /// </summary>
    public static double DeviationOf(ParameterEstimate? estimate)
    {
        if (estimate is null || !double.IsFinite(estimate.StandardError))
        {
            return 0;
        }

        double squares = estimate.Episodes.Sum(episode => Math.Pow(episode.Value - estimate.Value, 2));
        double betweenLogs = squares / Math.Max(1, estimate.Episodes.Count - 1);
        return Math.Sqrt(Math.Pow(estimate.StandardError, 2) + betweenLogs);
    }

    public HybridModel Draw(long seed, int index)
    {
        double[] shift = ShiftWithinRanges(new RandomStream(seed, Core.Numerics.Draw.Parameters, index));
        double[][] members = [.. model.Mixture.Members.Select(theta => Shifted(theta, shift))];
        var mixture = new Mixture(parameters, members, [.. model.Mixture.Weights]);
        return new HybridModel(model.Family, mixture, model.Basis, model.Lambda, close: _ => null)
        {
            Lifted = model.Lifted,
            Learned = model.Learned,
            TimeUnit = model.TimeUnit,
            TableOptions = model.TableOptions,
        };
    }

    private double[] ShiftWithinRanges(RandomStream random)
    {
        double[] shift = Shift(ref random);
        for (int tries = 1; tries < MostTries && !IsWithinRanges(shift); tries++)
        {
            shift = Shift(ref random);
        }

        return shift;
    }

    private double[] Shift(ref RandomStream random)
    {
        double[] alongAxes = new double[parameters.Count];
        for (int axis = 0; axis < alongAxes.Length; axis++)
        {
            alongAxes[axis] = Math.Sqrt(Math.Max(0, correlations.Values[axis])) * random.Normal();
        }

        double[] shift = correlations.Vectors.Combine(alongAxes);
        VectorMath.Multiply(shift, deviations, shift);
        return shift;
    }

    private bool IsWithinRanges(double[] shift) =>
        Shifted(centre, shift).Index().All(entry => entry.Item == centre[entry.Index] + shift[entry.Index]);

    private double[] Shifted(IReadOnlyList<double> theta, double[] shift) =>
        [.. parameters.Select((parameter, k) => Math.Clamp(theta[k] + shift[k], parameter.Low, parameter.High))];
}
