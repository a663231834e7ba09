using Chm.Core.Numerics;

namespace Chm.Identification.Mixtures;

/// <summary>A mixture problem at one penalty λ: a member's whitened errors e(θ), and their derivatives.</summary>
internal sealed class WhitenedProblem(IMixtureProblem problem, double lambda)
{
    // The step of a finite difference, as a fraction of the parameter's range.
    private const double DifferenceStep = 1e-6;

    public IReadOnlyList<Parameter> ParametersOf(Member member) => problem.Families[member.Family];

    public EvaluatedMember Evaluate(Member member) => new(member, problem.Whiten(problem.Errors(member), lambda));

    /// <summary>
    /// The derivative of the errors by each parameter, measured in fractions of its range, one row to a parameter.
    /// A derivative that is not finite is taken as zero.
    /// </summary>
    public Matrix Sensitivity(EvaluatedMember at)
    {
        var jacobian = new Matrix(ParametersOf(at.Member).Count, at.Errors.Length);
        for (int k = 0; k < jacobian.Rows; k++)
        {
            Differentiate(at, k, jacobian[k]);
            if (!VectorMath.AllFinite(jacobian[k]))
            {
                jacobian[k].Clear();
            }
        }

        return jacobian;
    }

    private void Differentiate(EvaluatedMember at, int k, Span<double> derivative)
    {
        var parameter = ParametersOf(at.Member)[k];
        double fraction = parameter.FractionOf(at.Member.Theta[k]);

        // Towards the middle, so as to stay within the range.
        double step = fraction > 0.5 ? -DifferenceStep : DifferenceStep;
        double[] theta = [.. at.Member.Theta];
        theta[k] = parameter.At(fraction + step);
        double stepTaken = parameter.FractionOf(theta[k]) - fraction;

        var moved = Evaluate(at.Member with { Theta = theta });
        VectorMath.Subtract(moved.Errors, at.Errors, derivative);
        VectorMath.Scale(1 / stepTaken, derivative, derivative);
    }
}
