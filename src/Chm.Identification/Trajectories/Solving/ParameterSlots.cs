namespace Chm.Identification.Trajectories.Solving;

/// <summary>
/// Where each parameter stands among a fit's unknowns: one slot, or one for each episode. A slot holds a fraction of
/// the parameter's range, so its bounds are 0 and 1.
/// </summary>
internal sealed class ParameterSlots
{
    private readonly int[] first;

    public ParameterSlots(IReadOnlyList<Parameter> parameters, int episodes)
    {
        Parameters = parameters;
        Episodes = episodes;
        first = new int[parameters.Count];
        for (int k = 0; k < parameters.Count; k++)
        {
            first[k] = Count;
            Count += parameters[k].PerEpisode ? episodes : 1;
        }
    }

    public IReadOnlyList<Parameter> Parameters { get; }

    public int Episodes { get; }

    public int Count { get; }

    public int Of(int parameter, int episode) => first[parameter] + (Parameters[parameter].PerEpisode ? episode : 0);

    /// <summary>All the slots of one parameter.</summary>
    public int[] Of(int parameter) =>
        [.. Enumerable.Range(first[parameter], Parameters[parameter].PerEpisode ? Episodes : 1)];

    /// <summary>θ in one episode.</summary>
    public double[] Theta(double[] fractions, int episode) =>
        [.. Parameters.Select((parameter, k) => parameter.At(fractions[Of(k, episode)]))];

    /// <summary>θ, with each parameter at its mean over the episodes.</summary>
    public double[] MeanTheta(double[] fractions) =>
        [.. Parameters.Select((parameter, k) => Of(k).Average(slot => parameter.At(fractions[slot])))];

    /// <summary>The slots that give every episode the same θ.</summary>
    public double[] Fractions(IReadOnlyList<double> theta) =>
        [.. Parameters.SelectMany((p, k) => Of(k).Select(_ => Math.Clamp(p.FractionOf(theta[k]), 0, 1)))];
}
