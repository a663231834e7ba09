using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>
/// The least-squares problem of one member: minimise ‖offset + weight·e(θ)‖² over its family's box. The offset is the
/// misfit of the rest of a mixture. Without one, this is the classical fit of a single model.
/// </summary>
internal sealed class MemberFit(WhitenedProblem problem, double[]? offset = null, double weight = 1)
    : LevenbergMarquardt.IProblem<MemberFit.Point>
{
    /// <summary>The best member near the start, which is the start itself if nothing is better.</summary>
    public EvaluatedMember Improve(Member start, int iterations, double tolerance)
    {
        if (problem.ParametersOf(start).Count == 0)
        {
            return problem.Evaluate(start);
        }

        return LevenbergMarquardt.Minimize(this, Evaluate(start), iterations, tolerance).Point.Evaluated;
    }

    public double Cost(Point point) => point.Cost;

    public LevenbergMarquardt.ILinearisation<Point> Linearise(Point point)
    {
        var jacobian = problem.Sensitivity(point.Evaluated);
        return new Linearisation(this, point.Evaluated.Member, jacobian.Gram(), jacobian.Times(point.Misfit), weight);
    }

    private Point Evaluate(Member member)
    {
        var evaluated = problem.Evaluate(member);
        double[] misfit = offset is null ? new double[evaluated.Errors.Length] : [.. offset];
        VectorMath.AddScaled(weight, evaluated.Errors, misfit);
        return new Point(evaluated, misfit, VectorMath.Dot(misfit, misfit));
    }

    /// <summary>Where a member lies in the unit box of its parameters' ranges.</summary>
    private double[] PositionOf(Member member)
    {
        var parameters = problem.ParametersOf(member);
        double[] position = new double[parameters.Count];
        for (int k = 0; k < position.Length; k++)
        {
            // A given member may lie outside its range, where a logarithmic fraction can even be NaN.
            double fraction = parameters[k].FractionOf(member.Theta[k]);
            position[k] = fraction > 0 ? Math.Min(fraction, 1) : 0;
        }

        return position;
    }

    private Member MovedTo(Member member, double[] position) =>
        member with { Theta = problem.ParametersOf(member).At(position) };

    /// <summary>A member, its misfit r = offset + weight·e(θ), and the cost ‖r‖².</summary>
    internal sealed record Point(EvaluatedMember Evaluated, double[] Misfit, double Cost);

    /// <summary>The Gauss–Newton model at a member, with curvature JᵀJ and slope Jᵀr, kept within the box.</summary>
    private sealed class Linearisation(MemberFit fit, Member member, Matrix curvature, double[] slope, double weight)
        : LevenbergMarquardt.ILinearisation<Point>
    {
        // A parameter that has no effect is still damped, by this share of the largest curvature.
        private const double LeastCurvatureShare = 1e-9;

        private readonly double[] position = fit.PositionOf(member);
        private readonly double leastCurvature = LeastCurvatureShare * curvature.Data.Max();

        public Point? Trial(double damping)
        {
            if (!(leastCurvature > 0))
            {
                return null;
            }

            double[] lower = Array.ConvertAll(position, fraction => -fraction);
            double[] upper = Array.ConvertAll(position, fraction => 1 - fraction);
            var outcome = BoxQp.Solve(Damped(damping), slope, lower, upper, out double[] step);
            if (outcome.Status != QpStatus.Optimal)
            {
                return null;
            }

            double[] reached = new double[position.Length];
            VectorMath.Add(step, position, reached);
            return fit.Evaluate(fit.MovedTo(member, reached));
        }

        private Matrix Damped(double damping) => Matrix.Build(curvature.Rows, curvature.Columns, (i, j) =>
        {
            double added = i == j ? damping * (curvature[i, i] + leastCurvature) : 0;
            return weight * (curvature[i, j] + added);
        });
    }
}
