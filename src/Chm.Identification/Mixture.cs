namespace Chm.Identification;

/// <summary>A probability distribution over the parameters: members θ_j with weights b_j.</summary>
public sealed class Mixture
{
    private readonly double[][] members;
    private readonly double[] weights;

    /// <summary>Keeps the members of positive weight.</summary>
    internal Mixture(IReadOnlyList<Parameter> parameters, IReadOnlyList<double[]> members, double[] weights)
    {
        int[] support = weights.IndicesWhere(weight => weight > 0);
        Parameters = parameters;
        this.members = [.. support.Select(j => members[j])];
        this.weights = [.. support.Select(j => weights[j])];
    }

    /// <summary>The parameters, in the order of each member's values.</summary>
    public IReadOnlyList<Parameter> Parameters { get; }

    /// <summary>The members θ_j that have weight.</summary>
    public IReadOnlyList<IReadOnlyList<double>> Members => members;

    /// <summary>The weights b_j, which sum to 1.</summary>
    public IReadOnlyList<double> Weights => weights;

    /// <summary>
    /// The weighted mean of each parameter. It is a summary: the mixture is not the model at its mean.
    /// </summary>
    public IReadOnlyDictionary<string, double> Mean => ByName(i => Expect(theta => theta[i]));

    /// <summary>
    /// The weighted standard deviation of each parameter over the members. It is no confidence interval.
    /// </summary>
    public IReadOnlyDictionary<string, double> Spread => ByName(i => Deviation(theta => theta[i]));

    /// <summary>The mixture's prediction Σ b_j·q(θ_j) of any quantity that depends on the parameters.</summary>
    /// <param name="quantity">q.</param>
    public double Expect(Func<IReadOnlyList<double>, double> quantity) =>
        members.Select((theta, j) => weights[j] * quantity(theta)).Sum();

    /// <summary>The weighted standard deviation of a quantity over the members.</summary>
    internal double Deviation(Func<IReadOnlyList<double>, double> quantity)
    {
        double mean = Expect(quantity);
        return Math.Sqrt(Expect(theta => Math.Pow(quantity(theta) - mean, 2)));
    }

    private OrderedDictionary<string, double> ByName(Func<int, double> valueOfParameter)
    {
        var values = new OrderedDictionary<string, double>();
        foreach (var (i, parameter) in Parameters.Index())
        {
            values.Add(parameter.Name, valueOfParameter(i));
        }

        return values;
    }
}
