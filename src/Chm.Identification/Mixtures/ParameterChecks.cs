using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>Warnings about how far a fitted mixture's parameters can be believed.</summary>
internal static class ParameterChecks
{
    // The share of a range that counts as its end. Refined members move to the very edge; a sample only comes near.
    private const double RefinedEdge = 0.01;
    private const double SampledEdge = 0.1;

    // A parameter is at its bound when more than this share of the weight lies there.
    private const double MostOfTheWeight = 0.75;

    // A change of this share of the range must stand out of the misfit.
    private const double TellingChange = 0.25;

    // The residual stands in for a parameter when it leaves less than this share of the parameter's stiffness.
    private const double AbsorbedStiffness = 0.01;

    // Raises the Gram matrix's diagonal, so that parameters with one and the same effect show as a huge inflation.
    private const double DiagonalLift = 1e-10;

    // Past this variance inflation, the other parameters undo all of a parameter's effect.
    private const double TotalInflation = 1e8;

    /// <param name="mixture">The fitted mixture.</param>
    /// <param name="refined">Whether members could move from where they were sampled.</param>
    /// <param name="except">A parameter to pass over.</param>
    public static IEnumerable<Warning> AtBounds(Mixture mixture, bool refined, string? except = null)
    {
        double edge = refined ? RefinedEdge : SampledEdge;
        foreach (var (k, parameter) in mixture.Parameters.Index())
        {
            if (parameter.Name == except)
            {
                continue;
            }

            double weightAtLow = mixture.Expect(theta => parameter.FractionOf(theta[k]) < edge ? 1 : 0);
            double weightAtHigh = mixture.Expect(theta => parameter.FractionOf(theta[k]) > 1 - edge ? 1 : 0);
            if (weightAtLow > MostOfTheWeight)
            {
                yield return AtBound(parameter, weightAtLow, "lower", parameter.Low);
            }
            else if (weightAtHigh > MostOfTheWeight)
            {
                yield return AtBound(parameter, weightAtHigh, "upper", parameter.High);
            }
        }
    }

    public static IEnumerable<Warning> Dropped(int dropped, int members)
    {
        if (dropped > 0)
        {
            yield return new Warning(
                "members-dropped",
                $"{dropped} of the {members} members have no finite value on some rows and were left out. "
                + "Narrow the parameters' ranges, or guard the equations with max(…).");
        }
    }

    /// <summary>
    /// Linearises the fit about the mixture's mean, to see what the data pins down and what the residual can mimic.
    /// </summary>
    /// <param name="problem">The fit, with one family.</param>
    /// <param name="mixture">The fitted mixture.</param>
    /// <param name="lambda">The penalty in use.</param>
    /// <param name="rows">The number of independent measurements behind the problem's errors.</param>
    public static IEnumerable<Warning> Identifiability(
        IMixtureProblem problem,
        Mixture mixture,
        double lambda,
        double rows)
    {
        var mean = new Member(Family: 0, [.. mixture.Mean.Values]);
        var hybrid = new WhitenedProblem(problem, lambda);
        var hybridMean = hybrid.Evaluate(mean);
        if (mean.Theta.Length == 0 || !VectorMath.AllFinite(hybridMean.Errors))
        {
            yield break;
        }

        var physics = new WhitenedProblem(problem, double.PositiveInfinity);
        double[] physicsStiffness = Stiffness(physics.Sensitivity(physics.Evaluate(mean)));
        double[] hybridStiffness = Stiffness(hybrid.Sensitivity(hybridMean));

        double variance = hybridMean.SquaredError / rows;
        double leastStiffness = variance / (TellingChange * TellingChange);
        int[] loose = physicsStiffness.IndicesWhere(stiffness => stiffness <= leastStiffness);
        if (loose.Length > 0)
        {
            yield return Undetermined(Names(mixture, loose));
        }

        var determined = Enumerable.Range(0, mean.Theta.Length).Except(loose);
        int[] absorbed = [.. determined.Where(k => hybridStiffness[k] < AbsorbedStiffness * physicsStiffness[k])];
        if (absorbed.Length > 0)
        {
            yield return Absorbed(Names(mixture, absorbed), lambda);
        }
    }

    /// <summary>
    /// For each parameter, the squared effect on the errors that no change of the others can undo; zero if they can
    /// undo it all.
    /// </summary>
    private static double[] Stiffness(Matrix sensitivity)
    {
        var gram = sensitivity.Gram();
        var lifted = Matrix.Build(gram.Rows, gram.Rows, (i, j) => gram[i, j] * (i == j ? 1 + DiagonalLift : 1));
        var inverse = SymmetricEigen.PseudoInverse(lifted);
        double[] stiffness = new double[gram.Rows];
        for (int k = 0; k < stiffness.Length; k++)
        {
            double inflation = inverse[k, k] * gram[k, k];
            if (inverse[k, k] > 0 && inflation < TotalInflation)
            {
                stiffness[k] = 1 / inverse[k, k];
            }
        }

        return stiffness;
    }

    private static string Names(Mixture mixture, int[] parameters) =>
        Text.List(parameters.Select(k => mixture.Parameters[k].Name));

    private static Warning AtBound(Parameter parameter, double weight, string end, double bound) => new(
        "parameter-at-bound",
        $"{Text.Percent(weight)} of the weight on {parameter.Name} lies at the {end} end of its range, "
        + $"{Text.Number(bound)}. The best value may be beyond it: widen the range if that is physical, "
        + "or look for a missing term.");

    private static Warning Undetermined(string names) => new(
        "parameter-undetermined",
        $"The data does not determine {names}: a change of a quarter of the range is lost in the misfit, "
        + "or another parameter makes up for it. Fix it as a constant, or collect data in which it matters.");

    private static Warning Absorbed(string names, double lambda) => new(
        "residual-absorbs-physics",
        $"At lambda {Text.Number(lambda)} the residual can stand in for {names}. "
        + "Predictions are not harmed, but read parameter values from the physics-only fit or a larger lambda.");
}
