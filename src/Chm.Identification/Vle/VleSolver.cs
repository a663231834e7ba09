using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>
/// Fits activity models to measurements. λ, the kernel's width and the weight of pressure against vapor composition
/// are those of the greatest marginal likelihood, which on a few dozen points is steadier than cross-validation.
/// </summary>
internal sealed class VleSolver
{
    private static readonly double[] DefaultLambdas = [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10, 100];
    private static readonly double[] DefaultGammas = [1, 3, 10];

    // The first is also the weight under which the members are first refined.
    private static readonly double[] DefaultPressureWeights = [1, 0.3, 0.1, 3];

    private readonly VleOptions options;
    private readonly Orientation orientation;
    private readonly double[] lambdas;
    private readonly double[] pressureWeights;
    private readonly EndPinnedKernel[] kernels;

    /// <param name="given">The components in the user's order, and the families to mix.</param>
    /// <param name="options">The choices.</param>
    /// <param name="kelvin">A typical temperature of the data.</param>
    public VleSolver(Binary given, VleOptions options, double kelvin)
    {
        this.options = options;
        orientation = new Orientation(given, kelvin);
        lambdas = options.Lambdas.Count > 0 ? [.. options.Lambdas] : DefaultLambdas;
        pressureWeights = options.PressureWeight is { } weight ? [weight] : DefaultPressureWeights;
        double[] gammas = options.Gamma is { } onlyGamma ? [onlyGamma] : DefaultGammas;
        kernels = Array.ConvertAll(gammas, gamma => new EndPinnedKernel(gamma));
    }

    /// <summary>The classical fit that the hybrid is measured against.</summary>
    public VleModel Wilson(Measurement[] measurements) =>
        Classical(orientation.BinaryOf(ActivityFamily.Wilson), measurements);

    /// <summary>The classical fit of one of the hybrid's families, within the ranges that the hybrid has.</summary>
    public VleModel Classical(ActivityFamily family, Measurement[] measurements) =>
        Classical(orientation.Binary.Only(family), measurements);

    public HybridPath Hybrid(Measurement[] measurements)
    {
        var binary = orientation.Binary;
        var rows = orientation.WorkingRows(measurements);

        // The members are sought near each family's classical fit, and the problem is linearised about the best.
        var classicalFits = new ClassicalProblem(binary, rows).FitEachFamily();
        var classical = binary.Model(classicalFits.MinBy(fit => fit.Misfit)!.Member);
        Member[] centres = [.. classicalFits.Select(fit => fit.Member)];
        var near = binary.Around(centres);
        var physicsAlone = new LinearisedProblem(near, rows, classical, kernels[0], pressureWeights[0]);
        var members = Refine(physicsAlone, [.. centres, .. Sample(near)], double.PositiveInfinity);

        var (kernel, first) = MostLikely(near, rows, classical, members);

        // Linearising again, about the hybrid itself, removes what the first linearisation missed.
        var final = new LinearisedProblem(near, rows, first.Model, kernel, first.PressureWeight);
        var path = SolvePath(final, Refine(final, members, first.Lambda))
            .ConvertAll(solution => solution with { Model = orientation.AsGiven(solution.Model) });
        return new HybridPath(path.First(solution => solution.Lambda == first.Lambda), path);
    }

    private VleModel Classical(Binary binary, Measurement[] measurements)
    {
        var fit = new ClassicalProblem(binary, orientation.WorkingRows(measurements)).FitBestFamily();
        return orientation.AsGiven(binary.Model(fit.Member));
    }

    private IEnumerable<Member> Sample(Binary binary) =>
        binary.Parameters.SelectMany((parameters, family) => options.InitialMembers(parameters, given: null, family));

    private List<Member> Refine(LinearisedProblem problem, List<Member> members, double lambda) =>
        options.Refines(given: null) ? MemberSearch.Refine(problem, members, [lambda]) : members;

    /// <summary>Tries every kernel, pressure weight and λ.</summary>
    private Candidate MostLikely(Binary binary, Measurement[] rows, VleModel about, List<Member> members)
    {
        var candidates = new List<Candidate>();
        foreach (var kernel in kernels)
        {
            foreach (double pressureWeight in pressureWeights)
            {
                var path = SolvePath(new LinearisedProblem(binary, rows, about, kernel, pressureWeight), members);
                candidates.AddRange(path.Select(solution => new Candidate(kernel, solution)));
            }
        }

        return candidates.MinBy(candidate => candidate.Solution.Surprise)!;
    }

    /// <summary>The solution at every λ. Each starts from the weights of the last.</summary>
    private List<VleSolution> SolvePath(LinearisedProblem problem, List<Member> members)
    {
        var errors = Matrix.FromRows([.. members.Select(problem.Errors)], problem.Ridge.Features.Columns);
        var qp = new RidgeMixture(problem.Ridge, errors);
        var path = new List<VleSolution>();
        double[]? weights = null;
        foreach (double lambda in lambdas)
        {
            weights = qp.Solve(lambda, weights);

            // The residual is fitted to what the mixture leaves.
            double[] unexplained = Array.ConvertAll(errors.Combine(weights), error => -error);
            double[] coefficients = problem.Ridge.Coefficients(unexplained, lambda);
            var residual = problem.Kernel.Combine(problem.Ridge.Rotation.Combine(coefficients));

            double[] misfit = problem.Ridge.Remainder(unexplained, lambda);
            double squaredNorm = VectorMath.Dot(coefficients, coefficients);
            double objective = VectorMath.Dot(misfit, misfit) + (lambda * squaredNorm);
            path.Add(new VleSolution(
                orientation.Binary.Model(members, weights, residual),
                lambda,
                problem.PressureWeight,
                objective,
                Math.Sqrt(squaredNorm),
                problem.Surprise(objective, lambda)));
        }

        return path;
    }

    /// <summary>The chosen solution, and those at every λ with the other settings as chosen.</summary>
    public sealed record HybridPath(VleSolution Chosen, List<VleSolution> Path);

    private sealed record Candidate(EndPinnedKernel Kernel, VleSolution Solution);
}
