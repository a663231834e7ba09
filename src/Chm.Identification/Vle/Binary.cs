using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>The two components, and the families that a fit may mix, with their parameters.</summary>
internal sealed class Binary(Component first, Component second, ActivityFamily[] families, Parameter[][] parameters)
{
    // A fifth of half a range is a tenth of the range.
    private const double ReachesPerHalfRange = 5;

    private readonly double[] constants = ActivityEquations.Constants(first, second, families);

    /// <summary>The families with their default ranges.</summary>
    public Binary(Component first, Component second, params ActivityFamily[] families)
        : this(first, second, families, Array.ConvertAll(families, ActivityEquations.Parameters))
    {
    }

    public Component First => first;

    public Component Second => second;

    /// <summary>The families, which a member names by position.</summary>
    public ActivityFamily[] Families => families;

    /// <summary>The parameters of each family.</summary>
    public Parameter[][] Parameters => parameters;

    public ExcessEnergy Excess(Member member, Measurement at) =>
        ActivityEquations.Evaluate(families[member.Family], constants, member.Theta, at.X, at.T);

    /// <summary>The same components under one of the families.</summary>
    public Binary Only(ActivityFamily family) =>
        new(first, second, [family], [parameters[Array.IndexOf(families, family)]]);

    /// <summary>
    /// The same families with each energy kept within a tenth of its default range of a classical fit. Far-off members
    /// are steep near the pure ends, and a little weight on one buys a small gain at the last point with any value
    /// beyond it.
    /// </summary>
    /// <param name="fits">The classical fit of each family.</param>
    public Binary Around(Member[] fits) => new(first, second, families, Array.ConvertAll(fits, RangesAround));

    /// <summary>The classical model of one member.</summary>
    public VleModel Model(Member member) => Model([member], [1], EndPinnedResidual.None);

    /// <summary>The model of weighted members, sorted into their families, and a residual.</summary>
    public VleModel Model(IReadOnlyList<Member> members, double[] weights, EndPinnedResidual residual)
    {
        var shares = new List<FamilyShare>();
        var inUse = weights.IndicesWhere(weight => weight > 0);
        foreach (var family in inUse.GroupBy(j => members[j].Family).OrderBy(family => family.Key))
        {
            double total = family.Sum(j => weights[j]);
            double[][] thetas = [.. family.Select(j => members[j].Theta)];
            double[] weightsWithin = [.. family.Select(j => weights[j] / total)];
            var mixture = new Mixture(parameters[family.Key], thetas, weightsWithin);
            shares.Add(new FamilyShare(families[family.Key], total, mixture));
        }

        return new VleModel(first, second, [.. shares], residual);
    }

    private Parameter[] RangesAround(Member fit)
    {
        var defaults = ActivityEquations.Parameters(families[fit.Family]);
        var ranges = new Parameter[defaults.Length];
        for (int k = 0; k < ranges.Length; k++)
        {
            var allowed = parameters[fit.Family][k];
            bool isEnergy = k < ActivityEquations.EnergyCount;
            double reach = isEnergy ? defaults[k].HalfRange / ReachesPerHalfRange : double.PositiveInfinity;
            double low = Math.Max(allowed.Low, fit.Theta[k] - reach);
            double high = Math.Min(allowed.High, fit.Theta[k] + reach);
            ranges[k] = new Parameter(allowed.Name, low, high);
        }

        return ranges;
    }
}
