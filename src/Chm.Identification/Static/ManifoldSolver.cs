using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>Setting III: the members' weights b on the simplex. Each λ starts from the weights of the last.</summary>
internal sealed class ManifoldSolver : StaticSolver
{
    private readonly double[][] thetas;

    /// <summary>Ω = λ_ω·G_θ, of the penalty bᵀΩb that spreads the weight. Null if there is none.</summary>
    private readonly Matrix? penalty;

    private readonly RidgeMixture qp;
    private double[]? weights;

    public ManifoldSolver(StaticProblem problem, IReadOnlyList<Member> members, StaticOptions options)
        : base(problem)
    {
        thetas = [.. members.Select(member => member.Theta)];
        penalty = options.WeightPenalty == 0 ? null : Penalty(options.WeightPenalty, options.ParameterGamma);
        qp = new RidgeMixture(problem.Factor.Ridge, problem.Errors(thetas), penalty);
    }

    public override StaticSolution Solve(double lambda)
    {
        weights = qp.Solve(lambda, weights);

        // The weights sum to 1, so the physics is free only to shift weight from one member in use to the others.
        int[] support = weights.IndicesWhere(weight => weight > 0);
        int first = support[0];
        int[] others = support[1..];
        return new StaticSolution(
            lambda,
            new Mixture(Problem.Parameters, thetas, weights),
            Unexplained: Array.ConvertAll(qp.Errors.Combine(weights), error => -error),
            Penalty: penalty is null ? 0 : VectorMath.Dot(weights, penalty.Times(weights)),
            Directions: [.. others.Select(j => new Direction(thetas[first], thetas[j], Scale: 1))],
            Restraint: Matrix.Build(others.Length, others.Length, (i, j) => Curvature(first, others[i], others[j])));
    }

    private Matrix Penalty(double lambdaOmega, double gamma) => Matrix.Build(
        thetas.Length, thetas.Length, (i, j) => lambdaOmega * Math.Exp(-gamma * SquaredDistance(thetas[i], thetas[j])));

    /// <summary>The squared distance between two members, with each parameter's range scaled to [0, 1].</summary>
    private double SquaredDistance(double[] one, double[] other)
    {
        double sum = 0;
        for (int k = 0; k < one.Length; k++)
        {
            var parameter = Problem.Parameters[k];
            sum += Math.Pow(parameter.FractionOf(one[k]) - parameter.FractionOf(other[k]), 2);
        }

        return sum;
    }

    /// <summary>(e_i − e_first)ᵀΩ(e_j − e_first): the penalty's curvature along two shifts of weight.</summary>
    private double Curvature(int first, int i, int j) =>
        penalty is null ? 0 : penalty[i, j] - penalty[i, first] - penalty[first, j] + penalty[first, first];
}
