using Chm.Core.Numerics;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Static;

/// <summary>The physics' share of a static fit at one λ.</summary>
/// <param name="Lambda">λ.</param>
/// <param name="Mixture">The members and weights. The reference and subspace settings have one member.</param>
/// <param name="Unexplained">η: the target less the physics, for each row.</param>
/// <param name="Penalty">The value of the penalty on θ or on the weights.</param>
/// <param name="Directions">The ways in which the physics is free to move there, each as a combination of members.</param>
/// <param name="Restraint">The penalty's curvature along those directions.</param>
internal sealed record StaticSolution(double Lambda, Mixture Mixture, double[] Unexplained, double Penalty, Direction[] Directions, Matrix Restraint);

/// <summary>The function (h(x, To) − h(x, From))·Scale.</summary>
internal sealed record Direction(double[] From, double[] To, double Scale);

/// <summary>One relation, one set of rows and one kernel, solved at any λ in any of the three settings.</summary>
internal sealed class StaticProblem(Relation relation, double[][] columns, double[] target, KernelFactor factor, StaticOptions options) : IMixtureProblem
{
    public IReadOnlyList<IReadOnlyList<Parameter>> Families => [relation.Parameters];

    public KernelFactor Factor => factor;

    public double[] Errors(Member member) => Errors([member.Theta]).Data;

    public double[] Whiten(double[] errors, double lambda)
    {
        factor.Ridge.Whiten(errors, lambda);
        return errors;
    }

    public Matrix Values(Direction[] directions)
    {
        Matrix from = relation.Evaluate(columns, [.. directions.Select(d => d.From)]), to = relation.Evaluate(columns, [.. directions.Select(d => d.To)]);
        for (int k = 0; k < directions.Length; k++)
        {
            VectorMath.Subtract(to[k], from[k], to[k]);
            VectorMath.Scale(directions[k].Scale, to[k], to[k]);
        }

        return to;
    }

    /// <summary>Prepares the work that all λ share, and returns the solver for one.</summary>
    public Func<double, StaticSolution> Solver(Setting setting, IReadOnlyList<Member> members) => setting switch
    {
        Setting.Manifold => Manifold([.. members.Select(member => member.Theta)]),
        Setting.Subspace => Subspace(),
        _ => lambda => Single(lambda, [], 0, []),
    };

    /// <summary>
    /// The leave-one-out errors in closed form, with the physics refitted too. It is exact unless leaving a row out would
    /// change which members or bounds are active. Also returns the degrees of freedom that the fit leaves.
    /// </summary>
    public (double[] Errors, double Freedom) LeaveOneOut(StaticSolution solution)
    {
        double[] errors = factor.Ridge.Remainder(solution.Unexplained, solution.Lambda), diagonal = factor.Ridge.RemainderDiagonal(solution.Lambda);
        var (remainders, covariance) = Physics(solution);
        for (int k = 0; k < remainders.Rows; k++)
        {
            double[] weighted = remainders.Combine(covariance[k]);
            VectorMath.Scale(-1, weighted, weighted);
            VectorMath.AddProduct(weighted, remainders[k], diagonal);
        }

        return ([.. errors.Zip(diagonal, (error, share) => share > 1e-12 ? error / share : double.PositiveInfinity)], diagonal.Sum());
    }

    /// <summary>What the residual leaves of each free direction of the physics, and their covariance per unit of noise variance.</summary>
    public (Matrix Remainders, Matrix Covariance) Physics(StaticSolution solution)
    {
        var values = Values(solution.Directions);
        var remainders = Matrix.FromRows([.. values.ToRows().Select(row => factor.Ridge.Remainder(row, solution.Lambda))], target.Length);
        var precision = values.TimesTransposed(remainders);
        VectorMath.Add(precision.Data, solution.Restraint.Data, precision.Data);
        precision.MirrorLowerTriangle();
        return (remainders, SymmetricEigen.PseudoInverse(precision, 1e-10));
    }

    private Matrix Errors(IReadOnlyList<double[]> thetas)
    {
        var errors = relation.Evaluate(columns, thetas);
        for (int j = 0; j < errors.Rows; j++)
        {
            VectorMath.Subtract(errors[j], target, errors[j]);
        }

        return errors;
    }

    private StaticSolution Single(double lambda, double[] theta, double penalty, Direction[] directions) => new(
        lambda,
        new Mixture(relation.Parameters, [theta], [1]),
        Array.ConvertAll(Errors([theta]).Data, error => -error),
        penalty * VectorMath.Dot(theta, theta),
        directions,
        Matrix.Diagonal([.. directions.Select(_ => penalty)]));

    private Func<double, StaticSolution> Subspace()
    {
        var parameters = relation.Parameters;
        double[] origin = new double[parameters.Count], offset = Errors([origin]).Data;

        // Each feature is a difference of two values, over a step sized so that neither drowns the other.
        var rough = Values([.. parameters.Select((_, k) => Axis(k, 1))]);
        Direction[] axes = [.. parameters.Select((_, k) => Axis(k, VectorMath.Rms(offset) / VectorMath.Rms(rough[k]) is > 1e-100 and < 1e100 and double step ? step : 1))];
        var features = Values(axes);
        return lambda =>
        {
            var whitened = Matrix.FromRows([.. features.ToRows().Select(row => Whiten(row, lambda))], target.Length);
            var hessian = whitened.Gram();
            VectorMath.Add(hessian.Data, Matrix.Diagonal([.. parameters.Select(_ => options.ParameterPenalty)]).Data, hessian.Data);
            var inverse = SymmetricEigen.PseudoInverse(hessian);
            int[] tangled = [.. Enumerable.Range(0, parameters.Count).Where(k => VectorMath.Dot(inverse[k], hessian[k]) < 0.99)];
            if (tangled.Length > 0)
            {
                throw InputException.At("parameters", $"the data cannot tell the effect of {Text.List(tangled.Select(k => parameters[k].Name))} from zero or from each other. Remove one, or set 'lambda_theta' above zero.");
            }

            var result = BoxQp.Solve(hessian, whitened.Times(Whiten([.. offset], lambda)), [.. parameters.Select(p => p.Low)], [.. parameters.Select(p => p.High)], out double[] theta);
            if (result.Status != QpStatus.Optimal)
            {
                throw new ConvergenceException($"The QP for the parameters ended as {result.Status}, with optimality residual {Text.Number(result.Residual)}.");
            }

            var solution = Single(lambda, theta, options.ParameterPenalty, [.. axes.Where((_, k) => theta[k] > parameters[k].Low && theta[k] < parameters[k].High)]);
            double[] linear = features.Combine(theta), gap = [.. linear.Select((value, i) => value + offset[i] + solution.Unexplained[i])];
            return VectorMath.Rms(gap) <= 1e-6 * (VectorMath.Rms(linear) + VectorMath.Rms(offset) + VectorMath.Rms(target))
                ? solution
                : throw InputException.At("setting", "the relation is not linear in its parameters. Use the manifold setting.");
        };

        Direction Axis(int k, double step) => new(origin, [.. origin.Select((_, i) => i == k ? step : 0)], 1 / step);
    }

    private Func<double, StaticSolution> Manifold(double[][] thetas)
    {
        var parameters = relation.Parameters;
        var penalty = options.WeightPenalty == 0 ? null : Matrix.Build(thetas.Length, thetas.Length, (i, j) =>
            options.WeightPenalty * Math.Exp(-options.ParameterGamma * parameters.Select((p, k) => Math.Pow(p.FractionOf(thetas[i][k]) - p.FractionOf(thetas[j][k]), 2)).Sum()));
        var qp = new RidgeMixture(factor.Ridge, Errors(thetas), penalty);
        double[]? weights = null;
        return lambda =>
        {
            weights = qp.Solve(lambda, weights);
            int[] support = weights.IndicesWhere(weight => weight > 0), others = support[1..];
            int first = support[0];
            return new StaticSolution(
                lambda,
                new Mixture(parameters, thetas, weights),
                Array.ConvertAll(qp.Errors.Combine(weights), error => -error),
                penalty is null ? 0 : VectorMath.Dot(weights, penalty.Times(weights)),
                [.. others.Select(j => new Direction(thetas[first], thetas[j], 1))],
                Matrix.Build(others.Length, others.Length, (i, j) => penalty is null ? 0 : penalty[others[i], others[j]] - penalty[others[i], first] - penalty[first, others[j]] + penalty[first, first]));
        };
    }
}
