using Chm.Core.Numerics;

namespace Chm.Identification.Static;

/// <summary>
/// Setting II. The physics' errors are offset + Σ θ_k·feature_k, so with the residual eliminated θ solves a QP over
/// its ranges.
/// </summary>
internal sealed class SubspaceSolver : StaticSolver
{
    // A step outside these came of dividing by an offset or a feature that is zero or next to it.
    private const double SmallestStep = 1e-100, LargestStep = 1e100;

    // The diagonal of H⁺H is 1 for a parameter that the data determines, and less for one that it does not.
    private const double Determined = 0.99;

    // The relative gap between the relation and its linear form that rounding can account for.
    private const double LinearityTolerance = 1e-6;

    private readonly IReadOnlyList<Parameter> parameters;
    private readonly double lambdaTheta;
    private readonly double[] origin;
    private readonly double[] offset;
    private readonly Direction[] axes;
    private readonly Matrix features;

    public SubspaceSolver(StaticProblem problem, double lambdaTheta)
        : base(problem)
    {
        this.lambdaTheta = lambdaTheta;
        parameters = problem.Parameters;
        origin = new double[parameters.Count];
        offset = problem.Errors([origin]).Data;
        axes = BalancedAxes();
        features = problem.Values(axes);
    }

    public override StaticSolution Solve(double lambda)
    {
        double[] theta = Minimise(lambda);
        Direction[] freeAxes = [.. axes.Where((_, k) => theta[k] > parameters[k].Low && theta[k] < parameters[k].High)];
        var solution = SingleMember(lambda, theta, lambdaTheta, freeAxes);
        RequireLinear(theta, solution.Unexplained);
        return solution;
    }

    /// <summary>
    /// Each feature is a difference of two values, over a step sized so that neither drowns the other.
    /// </summary>
    private Direction[] BalancedAxes()
    {
        var roughFeatures = Problem.Values([.. parameters.Select((_, k) => Axis(k, step: 1))]);
        var balanced = new Direction[parameters.Count];
        for (int k = 0; k < balanced.Length; k++)
        {
            double step = VectorMath.Rms(offset) / VectorMath.Rms(roughFeatures[k]);
            balanced[k] = Axis(k, step is > SmallestStep and < LargestStep ? step : 1);
        }

        return balanced;
    }

    private Direction Axis(int parameter, double step)
    {
        double[] end = new double[origin.Length];
        end[parameter] = step;
        return new Direction(origin, end, 1 / step);
    }

    private double[] Minimise(double lambda)
    {
        var whitened = Matrix.FromRows(
            [.. features.ToRows().Select(feature => Problem.Whiten(feature, lambda))], features.Columns);
        var hessian = whitened.Gram();
        var restraint = Matrix.Diagonal([.. parameters.Select(_ => lambdaTheta)]);
        VectorMath.Add(hessian.Data, restraint.Data, hessian.Data);
        RequireDetermined(hessian);

        double[] gradient = whitened.Times(Problem.Whiten([.. offset], lambda));
        double[] low = [.. parameters.Select(parameter => parameter.Low)];
        double[] high = [.. parameters.Select(parameter => parameter.High)];
        var result = BoxQp.Solve(hessian, gradient, low, high, out double[] theta);
        if (result.Status != QpStatus.Optimal)
        {
            throw new ConvergenceException(
                $"The QP for the parameters ended as {result.Status}, "
                + $"with optimality residual {Text.Number(result.Residual)}.");
        }

        return theta;
    }

    private void RequireDetermined(Matrix hessian)
    {
        var inverse = SymmetricEigen.PseudoInverse(hessian);
        string[] tangled = parameters.Where((_, k) => VectorMath.Dot(inverse[k], hessian[k]) < Determined).Names();
        if (tangled.Length > 0)
        {
            throw InputException.At(
                "parameters",
                $"the data cannot tell the effect of {Text.List(tangled)} from zero or from each other. "
                + "Remove one, or set 'lambda_theta' above zero.");
        }
    }

    /// <summary>A relation given as code has no text to show whether it is linear, so its values must.</summary>
    private void RequireLinear(double[] theta, double[] unexplained)
    {
        double[] linear = features.Combine(theta);
        double[] gap = [.. linear.Select((value, r) => value + offset[r] + unexplained[r])];
        double size = VectorMath.Rms(linear) + VectorMath.Rms(offset) + VectorMath.Rms(Problem.Target);
        bool isLinear = VectorMath.Rms(gap) <= LinearityTolerance * size;
        if (!isLinear)
        {
            throw InputException.At(
                "setting", "the relation is not linear in its parameters. Use the manifold setting.");
        }
    }
}
