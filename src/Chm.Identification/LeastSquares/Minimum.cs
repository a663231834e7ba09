using Chm.Core.Numerics;

namespace Chm.Identification.LeastSquares;

/// <summary>The end of a search, and what the sums there say of each parameter.</summary>
/// <param name="parameters">The parameters.</param>
/// <param name="theta">Their best values.</param>
/// <param name="sums">The sums over all the rows, there or at most a step away.</param>
internal sealed class Minimum(IReadOnlyList<Parameter> parameters, double[] theta, ErrorSums sums)
{
    // A standard error past this share of the range says no more than the range does.
    private const double UndeterminedShare = 0.25;

    // A move of this many standard errors is more than chance.
    private const double Significant = 2;

    // A push of less than this share of the range, and of the reach, is rounding, however exact the data.
    private const double LeastPush = 1e-4;

    private readonly GaussNewton model = new(parameters, sums);

    public SingleFit Describe()
    {
        bool isFinite = sums.IsFinite && VectorMath.AllFinite(sums.Scores.Data);
        if (!isFinite || sums.Freedom <= 0)
        {
            var unknown = Matrix.Diagonal([.. theta.Select(_ => double.PositiveInfinity)]);
            return new SingleFit(ParameterEstimate.ByName(parameters, theta, unknown), [], HasConverged: isFinite);
        }

        var next = model.Step() ?? new GaussNewton.Move(theta, Gain: 0);
        double[] gainsBeyond = [.. parameters.Select((_, k) => GainBeyondBound(k, next))];
        return new SingleFit(
            ParameterEstimate.ByName(parameters, theta, Covariance(gainsBeyond.Max())),
            Pressed: [.. parameters.Where((_, k) => gainsBeyond[k] > 0)],
            HasConverged: next.Theta.SequenceEqual(theta) || next.IsWithin(Significant, sums));
    }

    /// <summary>What the fit would gain if a parameter could pass its bound; zero if chance explains that.</summary>
    private double GainBeyondBound(int k, GaussNewton.Move bounded)
    {
        if (model.Step(released: k) is not { } free)
        {
            return 0;
        }

        var parameter = parameters[k];
        double push = Math.Max(parameter.Low - free.Theta[k], free.Theta[k] - parameter.High);
        bool passes = push > LeastPush * Math.Min(parameter.SlopeAt(theta[k]), sums.Reach(k));
        bool gains = free.Gain - bounded.Gain > Significant * Significant * sums.VarianceAfter(free.Gain);
        return passes && gains ? free.Gain : 0;
    }

    /// <summary>The sandwich, with an infinite variance for each parameter that is undetermined.</summary>
    /// <param name="misfitOfBounds">Cost that comes of too narrow a range, and so is no fault of the data.</param>
    private Matrix Covariance(double misfitOfBounds)
    {
        var sandwich = new Sandwich(sums);
        var covariance = sandwich.Covariance();
        double shareOfData = sums.VarianceAfter(misfitOfBounds) / sums.Variance;
        foreach (var (k, parameter) in parameters.Index())
        {
            double error = Math.Sqrt(shareOfData * covariance[k, k]);
            if (sandwich.IsTangled(k) || !(error < UndeterminedShare * parameter.SlopeAt(theta[k])))
            {
                covariance[k, k] = double.PositiveInfinity;
            }
        }

        return covariance;
    }
}
