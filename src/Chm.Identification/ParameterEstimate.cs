using System.Collections.ObjectModel;
using Chm.Core.Numerics;

namespace Chm.Identification;

/// <summary>A parameter's value in the best single set, and how far the data pins it down.</summary>
public sealed class ParameterEstimate
{
    internal ParameterEstimate(double value, double standardError)
    {
        Value = value;
        StandardError = standardError;
    }

    /// <summary>The value. For a parameter that is fitted to each log, it is the mean over the logs.</summary>
    public double Value { get; }

    /// <summary>Its standard error, if the equations are right. It is infinite where the data says nothing.</summary>
    public double StandardError { get; }

    /// <summary>The correlation of its error with that of each other parameter which the data determines.</summary>
    public IReadOnlyDictionary<string, double> Correlations { get; private init; } =
        ReadOnlyDictionary<string, double>.Empty;

    /// <summary>For a parameter that is fitted to each log, its estimate in each. Otherwise empty.</summary>
    public IReadOnlyList<ParameterEstimate> Episodes { get; private init; } = [];

    /// <summary>The estimates of some parameters, by name.</summary>
    /// <param name="parameters">The parameters.</param>
    /// <param name="theta">Their values.</param>
    /// <param name="covariance">Their covariance, with an infinite variance for one that is undetermined.</param>
    /// <param name="episodes">A parameter's estimates in each log, if it has them.</param>
    internal static OrderedDictionary<string, ParameterEstimate> ByName(
        IReadOnlyList<Parameter> parameters,
        double[] theta,
        Matrix covariance,
        Func<int, IReadOnlyList<ParameterEstimate>>? episodes = null)
    {
        double[] errors = [.. parameters.Select((_, k) => Math.Sqrt(covariance[k, k]))];
        int[] determined = errors.IndicesWhere(error => error > 0 && double.IsFinite(error));
        var estimates = new OrderedDictionary<string, ParameterEstimate>();
        foreach (var (k, parameter) in parameters.Index())
        {
            var correlations = new OrderedDictionary<string, double>();
            foreach (int j in determined.Where(j => j != k && determined.Contains(k)))
            {
                correlations[parameters[j].Name] = Math.Clamp(covariance[k, j] / (errors[k] * errors[j]), -1, 1);
            }

            estimates[parameter.Name] = new ParameterEstimate(theta[k], errors[k])
            {
                Correlations = correlations,
                Episodes = episodes?.Invoke(k) ?? [],
            };
        }

        return estimates;
    }
}
