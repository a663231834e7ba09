using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.LeastSquares;

/// <summary>Levenberg–Marquardt on some rows. Each trial is one pass over them.</summary>
/// <param name="problem">What to minimise.</param>
/// <param name="rows">The rows, which are enumerated for each pass.</param>
/// <param name="precision">
/// A descent ends when its next step is within this many standard errors, and the weights are settled when they change
/// by less than this share.
/// </param>
/// <param name="iterations">The most steps of one descent.</param>
internal sealed class RowDescent(RowProblem problem, IEnumerable<Chunk> rows, double precision, int iterations)
    : LevenbergMarquardt.IProblem<ErrorSums>
{
    // Any weights give a sound estimate, so these need not settle in full.
    private const int MostReweightings = 8;

    /// <summary>The sums at a start. A first pass finds the steps for its derivatives.</summary>
    public ErrorSums Begin(Probe start)
    {
        var rough = problem.Sum(rows, start.WithSteps(problem.Parameters));
        return problem.Sum(rows, start.WithSteps(problem.Parameters, rough));
    }

    /// <summary>The minimum that is nearest a point, under that point's weights.</summary>
    public ErrorSums Descend(ErrorSums start) =>
        LevenbergMarquardt.Minimize(this, start, iterations, tolerance: 0).Point;

    /// <summary>Weighs each signal by its errors and descends again, until the two agree.</summary>
    public ErrorSums Reweigh(ErrorSums sums)
    {
        for (int round = 0; problem.WeighsSignals && round < MostReweightings; round++)
        {
            double[] weights = sums.WeightsByNoise();
            if (weights.Zip(sums.Probe.Weights, (next, last) => Math.Abs((next / last) - 1)).Max() <= precision)
            {
                break;
            }

            sums = Descend(problem.Sum(rows, sums.Probe with { Weights = weights }));
        }

        return sums;
    }

    /// <summary>The same sums, with scores that allow for each reading's leverage.</summary>
    public ErrorSums WithLeverage(ErrorSums sums) =>
        sums.IsFinite ? problem.Sum(rows, sums.Probe with { InverseRoot = new Sandwich(sums).InverseRoot }) : sums;

    public double Cost(ErrorSums point) => point.IsFinite ? point.Cost : double.NaN;

    public LevenbergMarquardt.ILinearisation<ErrorSums> Linearise(ErrorSums point)
    {
        var model = new GaussNewton(problem.Parameters, point);
        bool hasArrived = model.Step()?.IsWithin(precision, point) ?? false;
        return new Linearisation(this, point, hasArrived ? null : model);
    }

    private ErrorSums SumAt(double[] theta, ErrorSums nearby) =>
        problem.Sum(rows, new Probe(theta, nearby.Probe.Weights).WithSteps(problem.Parameters, nearby));

    /// <summary>Without a model there are no trials, which ends the descent at no further pass.</summary>
    private sealed class Linearisation(RowDescent descent, ErrorSums point, GaussNewton? model)
        : LevenbergMarquardt.ILinearisation<ErrorSums>
    {
        public ErrorSums? Trial(double damping) =>
            model?.Step(damping) is { } move ? descent.SumAt(move.Theta, point) : null;
    }
}
