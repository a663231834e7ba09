using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>
/// Column generation for the mixture QP. With r the current misfit, a new θ lowers the objective if ⟨r, e(θ)⟩ &lt; ‖r‖².
/// Local searches look for such θ, the QP is solved again warm, and this repeats until the gain is negligible.
/// </summary>
internal sealed class MemberSearch(IMixtureProblem problem, double lambda)
{
    private const int Rounds = 12;
    private const double NegligibleGain = 1e-3;

    /// <summary>The given members, and those found at any of the penalties.</summary>
    public static List<Member> Refine(IMixtureProblem problem, List<Member> members, IEnumerable<double> lambdas) =>
        problem.Families.All(parameters => parameters.Count == 0)
            ? members
            : lambdas.Distinct().Aggregate(members, (known, lambda) => new MemberSearch(problem, lambda).Grow(known));

    /// <summary>
    /// Minimises ‖offset + weight·e(θ)‖² over the family's box by Levenberg–Marquardt. With no offset, that is the
    /// classical fit of a single model.
    /// </summary>
    public (Member Member, double[] Errors) Improve(Member start, double[]? offset = null, double weight = 1, int iterations = 30, double tolerance = 1e-7)
    {
        var parameters = problem.Families[start.Family];
        double[] position = Position(start), errors = Errors(start);
        double damping = 1e-4, cost = Cost(errors);
        for (int i = 0; i < iterations && parameters.Count > 0 && cost > 0; i++)
        {
            var jacobian = Sensitivity(start, errors);
            var curvature = jacobian.Gram();
            double[] slope = jacobian.Times(Misfit(errors));
            double before = cost, floor = 1e-9 * curvature.Data.Max();
            for (; damping < 1e6 && cost == before && floor > 0; damping *= 8)
            {
                var damped = Matrix.Build(position.Length, position.Length, (r, c) => weight * (curvature[r, c] + (r == c ? damping * (curvature[r, r] + floor) : 0)));
                if (BoxQp.Solve(damped, slope, [.. position.Select(p => -p)], [.. position.Select(p => 1 - p)], out double[] step).Status != QpStatus.Optimal)
                {
                    continue;
                }

                VectorMath.Add(step, position, step);
                var trial = start with { Theta = parameters.At(step) };
                if (Errors(trial) is var trialErrors && Cost(trialErrors) is var trialCost && trialCost < cost)
                {
                    (start, position, errors, cost, damping) = (trial, Position(trial), trialErrors, trialCost, Math.Max(damping / 64, 1e-12));
                }
            }

            if (!(before - cost > tolerance * before))
            {
                break;
            }
        }

        return (start, errors);

        double[] Misfit(double[] e)
        {
            double[] misfit = offset is null ? new double[e.Length] : [.. offset];
            VectorMath.AddScaled(weight, e, misfit);
            return misfit;
        }

        double Cost(double[] e) => Square(Misfit(e));
    }

    /// <summary>The derivative of the whitened errors by each parameter, measured in fractions of its range.</summary>
    public Matrix Sensitivity(Member member, double[] errors)
    {
        var parameters = problem.Families[member.Family];
        var jacobian = new Matrix(parameters.Count, errors.Length);
        for (int k = 0; k < parameters.Count; k++)
        {
            double[] moved = [.. member.Theta];
            double fraction = parameters[k].FractionOf(moved[k]), h = fraction > 0.5 ? -1e-6 : 1e-6;
            moved[k] = parameters[k].At(fraction + h);
            VectorMath.Subtract(Errors(member with { Theta = moved }), errors, jacobian[k]);
            VectorMath.Scale(1 / (parameters[k].FractionOf(moved[k]) - fraction), jacobian[k], jacobian[k]);
            if (!VectorMath.AllFinite(jacobian[k]))
            {
                jacobian[k].Clear();
            }
        }

        return jacobian;
    }

    public double[] Errors(Member member) => problem.Whiten(problem.Errors(member), lambda);

    private static double Square(double[] v) => VectorMath.Dot(v, v);

    private double[] Position(Member member) => [.. problem.Families[member.Family].Select((p, k) => p.FractionOf(member.Theta[k]) is > 0 and var f ? Math.Min(f, 1) : 0)];

    private List<Member> Grow(List<Member> known)
    {
        var pool = known.Select(member => (Member: member, Errors: Errors(member))).Where(entry => double.IsFinite(Square(entry.Errors))).ToList();
        if (pool.Count == 0)
        {
            return known;
        }

        var singles = pool.GroupBy(entry => entry.Member.Family).Select(family => Improve(family.MinBy(entry => Square(entry.Errors)).Member)).ToList();
        pool.AddRange(singles);
        double[] weights = [];
        double objective = double.PositiveInfinity;
        for (int round = 0; ; round++)
        {
            var errors = Matrix.FromRows([.. pool.Select(entry => entry.Errors)], pool[0].Errors.Length);
            weights = SimplexQp.Minimize(errors.Gram(), weights);
            double[] misfit = errors.Combine(weights);
            (double before, objective) = (objective, Square(misfit));
            int[] support = weights.IndicesWhere(weight => weight > 0);
            if (round == Rounds || objective >= (1 - NegligibleGain) * before)
            {
                return [.. known.Union(singles.Concat(support.Select(j => pool[j])).Select(entry => entry.Member))];
            }

            // Slide each member of the mixture, and search from the outsiders that the dual prices best.
            double[] prices = errors.Times(misfit);
            var outsiders = Enumerable.Range(0, pool.Count).Except(support).OrderBy(j => prices[j]).Take(2);
            foreach (int j in support.OrderByDescending(j => weights[j]).Take(8).Concat(outsiders).ToList())
            {
                double share = weights[j] > 0 ? weights[j] : 0.02;
                double[] rest = [.. misfit];
                VectorMath.AddScaled(-share, weights[j] > 0 ? pool[j].Errors : misfit, rest);
                var found = Improve(pool[j].Member, rest, share, iterations: 3, tolerance: 1e-5);
                if (found.Member != pool[j].Member)
                {
                    pool.Add(found);
                }
            }
        }
    }
}
