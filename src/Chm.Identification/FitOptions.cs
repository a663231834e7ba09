using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification;

/// <summary>The choices that every kind of fit shares.</summary>
public abstract record FitOptions
{
    // The default sample grows with the number of parameters, between these sizes.
    private const int MembersPerParameter = 16;
    private const int FewestDefaultMembers = 24;
    private const int MostDefaultMembers = 200;

    private protected FitOptions()
    {
    }

    /// <summary>
    /// The penalties λ on the residual. Of several, the best on the validation data is used, or else the best by
    /// cross-validation. If empty, λ is chosen within the training data alone.
    /// </summary>
    public IReadOnlyList<double> Lambdas { get; init; } = [];

    /// <summary>The number of low-discrepancy members θ to sample from the parameters' ranges.</summary>
    public int? MemberCount { get; init; }

    /// <summary>
    /// Whether to add members that lower the objective. By default, only when neither members nor their count are
    /// given.
    /// </summary>
    public bool? Refine { get; init; }

    /// <summary>Told what the fit is doing.</summary>
    public IProgress<string>? Progress { get; init; }

    /// <summary><see cref="Refine"/>, or its default for the members that the caller gave, if any.</summary>
    internal bool Refines(IReadOnlyList<double[]>? given) => Refine ?? (given is null && MemberCount is null);

    internal void RequireLambdas(bool allowZero)
    {
        SizeLimits.Require(Lambdas.Count, SizeLimits.Lambdas, "the number of lambdas", "lambda");
        foreach (double lambda in Lambdas)
        {
            bool isLargeEnough = allowZero ? lambda >= 0 : lambda > 0;
            if (!isLargeEnough || !double.IsFinite(lambda))
            {
                string allowed = allowZero ? "zero or more" : "above zero";
                throw InputException.At(
                    "lambda",
                    $"lambda must be {allowed}. Give such a number, a list of them, or auto.");
            }
        }
    }

    /// <summary>The members to start from: those given, or else a sample of the ranges.</summary>
    internal List<Member> InitialMembers(
        IReadOnlyList<Parameter> parameters,
        IReadOnlyList<double[]>? given,
        int family = 0)
    {
        RequireValidMembers(parameters, given);
        var thetas = given ?? Sample(parameters, MemberCount ?? DefaultMemberCount(parameters.Count));
        return [.. thetas.Select(theta => new Member(family, [.. theta]))];
    }

    /// <summary>Refuses ranges, a count or given members from which no mixture can start.</summary>
    internal void RequireValidMembers(IReadOnlyList<Parameter> parameters, IReadOnlyList<double[]>? given)
    {
        RequireBounded(parameters);
        int count = given?.Count ?? MemberCount ?? DefaultMemberCount(parameters.Count);
        SizeLimits.Require(count, SizeLimits.Members, "the number of members", "members");
        bool areWhole = given is null || given.All(theta => IsWhole(theta, parameters.Count));
        if (count < 1 || !areWhole)
        {
            throw InputException.At(
                "members",
                "a mixture needs at least one member, "
                + $"each with a finite value for each of the {parameters.Count} parameters.");
        }
    }

    private static void RequireBounded(IReadOnlyList<Parameter> parameters)
    {
        foreach (var parameter in parameters)
        {
            if (!double.IsFinite(parameter.HalfRange))
            {
                throw InputException.At(
                    "parameters." + parameter.Name,
                    $"the parameter {parameter.Name} has no finite range. Give it range: [low, high].");
            }
        }
    }

    private static int DefaultMemberCount(int parameterCount) =>
        Math.Clamp(MembersPerParameter * parameterCount, FewestDefaultMembers, MostDefaultMembers);

    private static bool IsWhole(double[] theta, int parameterCount) =>
        theta.Length == parameterCount && VectorMath.AllFinite(theta);

    private static double[][] Sample(IReadOnlyList<Parameter> parameters, int count)
    {
        // Without parameters, all members would be the same model.
        int distinct = parameters.Count == 0 ? 1 : count;
        return [.. Halton.Points(distinct, parameters.Count).Select(point => parameters.At(point))];
    }
}
