using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Vle;

/// <summary>A hybrid activity model with the settings that gave it.</summary>
internal sealed record VleSolution(VleModel Model, double Lambda, double PressureWeight, double Objective, double ResidualNorm, double Surprise);

/// <summary>
/// Fits activity models to measurements. λ, the kernel's width and the weight of pressure against vapor composition are those
/// of the greatest marginal likelihood, which on a few dozen points is steadier than cross-validation.
/// </summary>
/// <remarks>
/// The work is done with the more volatile component first, so the order in which the user names them changes nothing.
/// </remarks>
internal sealed class VleSolver
{
    private readonly Binary given, binary;
    private readonly VleOptions options;
    private readonly EndPinnedKernel[] kernels;
    private readonly bool mirrored;

    public VleSolver(Binary given, VleOptions options, double kelvin)
    {
        (this.given, this.options, mirrored) = (given, options, given.Second.Antoine.VaporPressure(kelvin) > given.First.Antoine.VaporPressure(kelvin));
        binary = mirrored ? new Binary(given.Second, given.First, given.Families, Array.ConvertAll(given.Parameters, Swap)) : given;
        kernels = [.. (options.Gamma is { } gamma ? [gamma] : new[] { 1.0, 3, 10 }).Select(g => new EndPinnedKernel(g))];
    }

    /// <summary>The single best member of any family.</summary>
    public VleModel Classical(Measurement[] measurements)
    {
        var problem = new ClassicalProblem(binary, Prepare(measurements));
        return Model([Enumerable.Range(0, binary.Families.Length).Select(problem.Fit).MinBy(found => found.Misfit).Member], [1], EndPinnedResidual.None, asGiven: true);
    }

    /// <summary>The chosen solution, and those at every λ with the other settings as chosen.</summary>
    public (VleSolution Best, List<VleSolution> Path) Hybrid(Measurement[] measurements)
    {
        var rows = Prepare(measurements);
        var singles = Enumerable.Range(0, binary.Families.Length).Select(new ClassicalProblem(binary, rows).Fit).ToList();
        var about = Model([singles.MinBy(found => found.Misfit).Member], [1], EndPinnedResidual.None, asGiven: false);
        var near = binary.Around([.. singles.Select(found => found.Member)]);
        var members = singles.Select(found => found.Member).Concat(near.Parameters.SelectMany((parameters, family) => options.InitialMembers(parameters, null, family))).ToList();
        double[] lambdas = options.Lambdas.Count > 0 ? [.. options.Lambdas] : [1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 0.1, 1, 10, 100];
        double[] weights = options.PressureWeight is { } weight ? [weight] : [1, 0.3, 0.1, 3];
        bool refines = options.Refines(null);
        members = refines ? MemberSearch.Refine(new LinearisedProblem(near, rows, about, kernels[0], weights[0]), members, [double.PositiveInfinity]) : members;

        var (chosen, first) = kernels.SelectMany(kernel => weights.Select(w => new LinearisedProblem(near, rows, about, kernel, w)))
            .Select(problem => (problem, Best: Solve(problem, members, lambdas, asGiven: false).MinBy(solution => solution.Surprise)!)).MinBy(entry => entry.Best.Surprise);

        // Linearising again, about the hybrid itself, removes what the first linearisation missed.
        var final = new LinearisedProblem(near, rows, first.Model, chosen.Kernel, chosen.PressureWeight);
        var path = Solve(final, refines ? MemberSearch.Refine(final, members, [first.Lambda]) : members, lambdas, asGiven: true);
        return (path.Find(solution => solution.Lambda == first.Lambda)!, path);
    }

    private static T[] Swap<T>(T[] values) => [values[1], values[0], .. values[2..]];

    // Pure components say nothing about g. Rounding makes 1 − (1 − x) equal to x.
    private Measurement[] Prepare(Measurement[] measurements) =>
        [.. measurements.Where(row => row.IsMixture).Select(row => mirrored ? row.Mirrored : row).Select(row => row with { X = Math.Round(row.X, 12), Y = Math.Round(row.Y, 12) })];

    private VleModel Model(IReadOnlyList<Member> members, double[] weights, EndPinnedResidual residual, bool asGiven) => asGiven && mirrored
        ? given.Model([.. members.Select(member => member with { Theta = Swap(member.Theta) })], weights, residual with { Centres = [.. residual.Centres.Select(centre => 1 - centre)] })
        : binary.Model(members, weights, residual);

    private List<VleSolution> Solve(LinearisedProblem problem, List<Member> members, double[] lambdas, bool asGiven)
    {
        var qp = new RidgeMixture(problem.Ridge, Matrix.FromRows([.. members.Select(problem.Errors)], problem.Ridge.Features.Columns));
        double[]? weights = null;
        return [.. lambdas.Select(lambda =>
        {
            double[] unexplained = Array.ConvertAll(qp.Errors.Combine(weights = qp.Solve(lambda, weights)), error => -error);
            double[] coefficients = problem.Ridge.Coefficients(unexplained, lambda), left = problem.Ridge.Remainder(unexplained, lambda);
            double norm = VectorMath.Dot(coefficients, coefficients), objective = VectorMath.Dot(left, left) + (lambda * norm);
            var model = Model(members, weights, problem.Kernel.Combine(problem.Ridge.Rotation.Combine(coefficients)), asGiven);
            return new VleSolution(model, lambda, problem.PressureWeight, objective, Math.Sqrt(norm), problem.Surprise(objective, lambda));
        })];
    }
}
