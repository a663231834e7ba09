using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>Finds the physics' share of a fit at any λ. Making one does the work that all λ share.</summary>
internal abstract class StaticSolver(StaticProblem problem)
{
    protected StaticProblem Problem => problem;

    public static StaticSolver For(StaticRequest request, StaticProblem problem, IReadOnlyList<Member> members) =>
        request.Setting switch
        {
            Setting.Manifold => new ManifoldSolver(problem, members, request.Options),
            Setting.Subspace => new SubspaceSolver(problem, request.Options.ParameterPenalty),
            _ => new ReferenceSolver(problem),
        };

    public abstract StaticSolution Solve(double lambda);

    /// <summary>The solution with all weight on one θ, under the penalty λ_θ‖θ‖².</summary>
    protected StaticSolution SingleMember(double lambda, double[] theta, double lambdaTheta, Direction[] directions) =>
        new(
            lambda,
            new Mixture(problem.Parameters, [theta], [1]),
            Unexplained: Array.ConvertAll(problem.Errors([theta]).Data, error => -error),
            Penalty: lambdaTheta * VectorMath.Dot(theta, theta),
            directions,
            Restraint: Matrix.Diagonal([.. directions.Select(_ => lambdaTheta)]));

    /// <summary>Setting I: the equation is fixed, so there is nothing to find.</summary>
    private sealed class ReferenceSolver(StaticProblem problem) : StaticSolver(problem)
    {
        public override StaticSolution Solve(double lambda) =>
            SingleMember(lambda, theta: [], lambdaTheta: 0, directions: []);
    }
}
