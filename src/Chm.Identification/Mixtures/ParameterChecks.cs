using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>Warnings about how far a fitted mixture's parameters can be believed.</summary>
internal static class ParameterChecks
{
    /// <param name="mixture">The fitted mixture.</param>
    /// <param name="refined">Whether members could move to the very edge. A fixed sample only comes near it.</param>
    /// <param name="except">A parameter to pass over.</param>
    public static IEnumerable<Warning> AtBounds(Mixture mixture, bool refined, string? except = null)
    {
        double edge = refined ? 0.01 : 0.1;
        foreach (var (k, parameter) in mixture.Parameters.Index())
        {
            double low = mixture.Expect(theta => parameter.FractionOf(theta[k]) < edge ? 1 : 0), high = mixture.Expect(theta => parameter.FractionOf(theta[k]) > 1 - edge ? 1 : 0);
            if (Math.Max(low, high) > 0.75 && parameter.Name != except)
            {
                yield return new(
                    "parameter-at-bound",
                    $"{Text.Percent(Math.Max(low, high))} of the weight on {parameter.Name} lies at the {(low > high ? "lower" : "upper")} end of its range, {Text.Number(low > high ? parameter.Low : parameter.High)}. "
                    + "The best value may be beyond it: widen the range if that is physical, or look for a missing term.");
            }
        }
    }

    public static IEnumerable<Warning> Dropped(int dropped, int members) => dropped == 0 ? [] :
        [new("members-dropped", $"{dropped} of the {members} members have no finite value on some rows and were left out. Narrow the parameters' ranges, or guard the equations with max(…).")];

    /// <summary>Linearises the fit about the mixture's mean, to see what the data pins down and what the residual can mimic.</summary>
    /// <param name="problem">The fit, with one family.</param>
    /// <param name="mixture">The fitted mixture.</param>
    /// <param name="lambda">The penalty in use.</param>
    /// <param name="rows">The number of independent measurements behind the problem's errors.</param>
    public static IEnumerable<Warning> Identifiability(IMixtureProblem problem, Mixture mixture, double lambda, double rows)
    {
        var mean = new Member(0, [.. mixture.Mean.Values]);
        MemberSearch alone = new(problem, double.PositiveInfinity), hybrid = new(problem, lambda);
        double[] misfit = hybrid.Errors(mean);
        if (mean.Theta.Length == 0 || !VectorMath.AllFinite(misfit))
        {
            yield break;
        }

        double[] without = Stiffness(alone.Sensitivity(mean, alone.Errors(mean))), with = Stiffness(hybrid.Sensitivity(mean, misfit));
        double variance = VectorMath.Dot(misfit, misfit) / rows;
        int[] loose = without.IndicesWhere(stiffness => stiffness <= 16 * variance);
        if (loose.Length > 0)
        {
            yield return new(
                "parameter-undetermined",
                $"The data does not determine {Text.List(loose.Select(k => mixture.Parameters[k].Name))}: a change of a quarter of the range is lost in the misfit, or another parameter makes up for it. "
                + "Fix it as a constant, or collect data in which it matters.");
        }

        int[] absorbed = [.. Enumerable.Range(0, with.Length).Except(loose).Where(k => with[k] < 0.01 * without[k])];
        if (absorbed.Length > 0)
        {
            yield return new(
                "residual-absorbs-physics",
                $"At lambda {Text.Number(lambda)} the residual can stand in for {Text.List(absorbed.Select(k => mixture.Parameters[k].Name))}. "
                + "Predictions are not harmed, but read parameter values from the physics-only fit or a larger lambda.");
        }
    }

    // For each parameter, the squared effect on the errors that no change of the others can undo; zero if they can undo it all.
    private static double[] Stiffness(Matrix sensitivity)
    {
        var gram = sensitivity.Gram();
        var inverse = SymmetricEigen.PseudoInverse(Matrix.Build(gram.Rows, gram.Rows, (i, j) => gram[i, j] * (i == j ? 1 + 1e-10 : 1)));
        return [.. Enumerable.Range(0, gram.Rows).Select(k => inverse[k, k] > 0 && inverse[k, k] * gram[k, k] < 1e8 ? 1 / inverse[k, k] : 0)];
    }
}
