using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>
/// Column generation for the mixture QP. With r the current misfit, a new θ lowers the objective if
/// ⟨r, e(θ)⟩ &lt; ‖r‖². Local searches look for such θ, the QP is solved again warm, and this repeats until the gain
/// is negligible.
/// </summary>
internal sealed class MemberSearch(IMixtureProblem problem, double lambda)
{
    private const int MostRounds = 12;
    private const double NegligibleGain = 1e-3;

    // A single model is fitted closely, since it is often the answer.
    private const int SingleIterations = 30;
    private const double SingleTolerance = 1e-7;

    // A round's searches are few and short, since the weights move after it.
    private const int InsidersPerRound = 8;
    private const int OutsidersPerRound = 2;
    private const int RoundIterations = 3;
    private const double RoundTolerance = 1e-5;

    // An outsider has no weight, so it is searched from as if it had this share of the mixture.
    private const double OutsiderShare = 0.02;

    private readonly WhitenedProblem whitened = new(problem, lambda);

    /// <summary>The given members, and those found at any of the penalties.</summary>
    public static List<Member> Refine(IMixtureProblem problem, List<Member> members, IEnumerable<double> lambdas)
    {
        if (problem.Families.All(parameters => parameters.Count == 0))
        {
            return members;
        }

        foreach (double lambda in lambdas.Distinct())
        {
            members = new MemberSearch(problem, lambda).Grow(members);
        }

        return members;
    }

    /// <summary>The classical fit of a single model, from the given start.</summary>
    public EvaluatedMember Improve(
        Member start,
        int iterations = SingleIterations,
        double tolerance = SingleTolerance) => new MemberFit(whitened).Improve(start, iterations, tolerance);

    /// <summary>The known members, the best single model of each family, and the members of the best mixture.</summary>
    private List<Member> Grow(List<Member> known)
    {
        var pool = known.Select(whitened.Evaluate).Where(member => double.IsFinite(member.SquaredError)).ToList();
        if (pool.Count == 0)
        {
            return known;
        }

        var singles = pool.GroupBy(evaluated => evaluated.Member.Family).Select(BestSingle).ToList();
        pool.AddRange(singles);
        var found = singles.Concat(BestMixture(pool));
        return [.. known.Union(found.Select(evaluated => evaluated.Member))];
    }

    private EvaluatedMember BestSingle(IEnumerable<EvaluatedMember> family) =>
        Improve(family.MinBy(member => member.SquaredError)!.Member);

    /// <summary>Adds to the pool while that pays, and returns the members that have weight in the end.</summary>
    private IEnumerable<EvaluatedMember> BestMixture(List<EvaluatedMember> pool)
    {
        double[] weights = [];
        double previousObjective = double.PositiveInfinity;
        for (int round = 0; ; round++)
        {
            var errors = Matrix.FromRows([.. pool.Select(member => member.Errors)], pool[0].Errors.Length);
            weights = SimplexQp.Minimize(errors.Gram(), weights);
            double[] misfit = errors.Combine(weights);
            double objective = VectorMath.Dot(misfit, misfit);
            if (round == MostRounds || objective >= (1 - NegligibleGain) * previousObjective)
            {
                return weights.IndicesWhere(weight => weight > 0).Select(j => pool[j]);
            }

            previousObjective = objective;
            foreach (int j in Starts(weights, prices: errors.Times(misfit)))
            {
                var found = SearchFrom(pool[j], weights[j], misfit);
                if (found.Member != pool[j].Member)
                {
                    pool.Add(found);
                }
            }
        }
    }

    /// <summary>The heaviest members of the mixture, then the outsiders that the dual prices best.</summary>
    private static int[] Starts(double[] weights, double[] prices)
    {
        int[] insiders = weights.IndicesWhere(weight => weight > 0);
        var outsiders = Enumerable.Range(0, weights.Length).Except(insiders);
        var heaviest = insiders.OrderByDescending(j => weights[j]).Take(InsidersPerRound);
        var cheapest = outsiders.OrderBy(j => prices[j]).Take(OutsidersPerRound);
        return [.. heaviest, .. cheapest];
    }

    /// <summary>
    /// Slides one member while the rest of the mixture stays. An insider keeps its weight, and an outsider takes its
    /// share from all the others.
    /// </summary>
    private EvaluatedMember SearchFrom(EvaluatedMember start, double weight, double[] misfit)
    {
        bool isInsider = weight > 0;
        double share = isInsider ? weight : OutsiderShare;
        double[] displaced = isInsider ? start.Errors : misfit;
        double[] rest = [.. misfit];
        VectorMath.AddScaled(-share, displaced, rest);
        return new MemberFit(whitened, rest, share).Improve(start.Member, RoundIterations, RoundTolerance);
    }
}
