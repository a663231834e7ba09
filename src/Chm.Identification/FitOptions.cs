using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification;

/// <summary>The choices that every kind of fit shares.</summary>
public abstract record FitOptions
{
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

    /// <summary>Whether to add members that lower the objective. By default, only when neither members nor their count are given.</summary>
    public bool? Refine { get; init; }

    /// <summary>Told what the fit is doing.</summary>
    public IProgress<string>? Progress { get; init; }

    internal bool Refines(IReadOnlyList<double[]>? given) => Refine ?? (given is null && MemberCount is null);

    internal void RequireLambdas(bool allowZero)
    {
        SizeLimits.Require(Lambdas.Count, SizeLimits.Lambdas, "the number of lambdas", "lambda");
        if (Lambdas.Any(lambda => !double.IsFinite(lambda) || lambda < 0 || (lambda == 0 && !allowZero)))
        {
            throw InputException.At("lambda", $"lambda must be {(allowZero ? "zero or more" : "above zero")}. Give such a number, a list of them, or auto.");
        }
    }

    /// <summary>The members to start from: those given, or else a sample of the ranges.</summary>
    internal List<Member> InitialMembers(IReadOnlyList<Parameter> parameters, IReadOnlyList<double[]>? given, int family = 0)
    {
        if (parameters.FirstOrDefault(p => !double.IsFinite(p.HalfRange)) is { } unbounded)
        {
            throw InputException.At("parameters." + unbounded.Name, $"the parameter {unbounded.Name} has no finite range. Give it range: [low, high].");
        }

        int count = given?.Count ?? MemberCount ?? Math.Clamp(16 * parameters.Count, 24, 200);
        SizeLimits.Require(count, SizeLimits.Members, "the number of members", "members");
        if (count < 1 || given?.Any(theta => theta.Length != parameters.Count || !VectorMath.AllFinite(theta)) == true)
        {
            throw InputException.At("members", $"a mixture needs at least one member, each with a finite value for each of the {parameters.Count} parameters.");
        }

        var thetas = given ?? [.. Halton.Points(parameters.Count == 0 ? 1 : count, parameters.Count).Select(point => parameters.At(point))];
        return [.. thetas.Select(theta => new Member(family, [.. theta]))];
    }
}
