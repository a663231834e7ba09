using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>Warnings about how far a fitted mixture's parameters can be believed.</summary>
internal static class ParameterChecks
{
    // A change of this share of the range must stand out of the misfit.
    private const double TellingChange = 0.25;

    // The residual stands in for a parameter when it leaves less than this share of the parameter's stiffness.
    private const double AbsorbedStiffness = 0.01;

    // Raises the Gram matrix's diagonal, so that parameters with one and the same effect show as a huge inflation.
    private const double DiagonalLift = 1e-10;

    // Past this variance inflation, the other parameters undo all of a parameter's effect.
    private const double TotalInflation = 1e8;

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
    /// Linearises the fit about the mixture's mean, to see which of the parameters that matter the residual can mimic.
    /// </summary>
    /// <param name="problem">The fit, with one family.</param>
    /// <param name="mixture">The fitted mixture.</param>
    /// <param name="lambda">The penalty in use.</param>
    /// <param name="rows">The number of independent measurements behind the problem's errors.</param>
    public static IEnumerable<Warning> Absorption(IMixtureProblem problem, Mixture mixture, double lambda, double rows)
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
        int[] determined = physicsStiffness.IndicesWhere(stiffness => stiffness > leastStiffness);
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

    private static Warning Absorbed(string names, double lambda) => new(
        "residual-absorbs-physics",
        $"At lambda {Text.Number(lambda)} the residual can stand in for {names}. "
        + "Predictions are not harmed, but read parameter values from the physics-only fit or a larger lambda.");
}
