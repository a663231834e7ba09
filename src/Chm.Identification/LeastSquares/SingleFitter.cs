using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.LeastSquares;

/// <summary>Finds the best single set of parameters: searches a sample of the rows, and ends on them all.</summary>
/// <param name="problem">What to minimise.</param>
/// <param name="sample">Rows that stand for the table, which may be the whole of it.</param>
internal sealed class SingleFitter(RowProblem problem, Chunk sample)
{
    // There may be several minima, so descents start from the best few hints and the best few points of the ranges.
    private const int SpreadStarts = 48;
    private const int DescentsOfEachKind = 3;

    // A pass over the sample costs little, and one over a long file much. Precisions are in standard errors.
    private const double SamplePrecision = 1e-3;
    private const double TablePrecision = 0.1;
    private const int SampleIterations = 200;
    private const int TableIterations = 30;
    private const int MostForecasts = 4;

    // A sample stands for the table if its H agrees within this factor, and if it missed no more of the table's cost.
    private const double CurvatureFactor = 1.5;
    private const double MostMissedShare = 0.05;

    private readonly IReadOnlyList<Parameter> parameters = problem.Parameters;
    private readonly RowDescent onSample = new(problem, [sample], SamplePrecision, SampleIterations);

    /// <param name="table">All the rows, which are enumerated once for each pass.</param>
    /// <param name="rowCount">Their number.</param>
    /// <param name="physics">The mixture that was fitted with no residual. Its mean and members serve as hints.</param>
    public SingleFit Fit(IEnumerable<Chunk> table, long rowCount, Mixture physics)
    {
        if (parameters.Count == 0)
        {
            return SingleFit.Empty;
        }

        double[][] hints = [WithinBounds([.. physics.Mean.Values]), .. physics.Members.Select(WithinBounds)];
        var near = Search(hints);
        return rowCount == sample.Count ? Conclude(onSample, near) : Finish(table, near, hints);
    }

    /// <summary>Descends from one start alone, where the sample is the whole table.</summary>
    public SingleFit FitNear(double[] start) =>
        Conclude(onSample, onSample.Descend(onSample.Begin(new Probe(start, FirstWeights(start)))));

    private static double Rank(ErrorSums sums) => sums.IsFinite ? sums.Cost : double.PositiveInfinity;

    private double[] WithinBounds(IReadOnlyList<double> theta) =>
        [.. parameters.Select((parameter, k) => Math.Clamp(theta[k], parameter.Low, parameter.High))];

    private ErrorSums Search(double[][] hints)
    {
        double[] weights = FirstWeights(hints[0]);
        var starts = Best(hints).Concat(Best(SpreadOverRanges()));
        var minima = starts.Select(onSample.Begin).Select(onSample.Descend);
        return onSample.Reweigh(minima.MinBy(Rank)!);

        IEnumerable<Probe> Best(IEnumerable<double[]> thetas) => thetas
            .Select(theta => new Probe(theta, weights))
            .OrderBy(probe => Rank(problem.Sum([sample], probe)))
            .Take(DescentsOfEachKind);
    }

    private double[] FirstWeights(double[] theta)
    {
        double[] equal = [.. Enumerable.Repeat(1.0, problem.SignalCount)];
        return problem.WeighsSignals ? problem.Sum([sample], new Probe(theta, equal)).WeightsBySize() : equal;
    }

    // Only a linear model may have an infinite range, and it has only one minimum.
    private IEnumerable<double[]> SpreadOverRanges() =>
        parameters.All(parameter => double.IsFinite(parameter.HalfRange))
            ? Halton.Points(SpreadStarts, parameters.Count).Select(point => parameters.At(point))
            : [];

    /// <summary>Goes from the sample's minimum to the table's.</summary>
    private SingleFit Finish(IEnumerable<Chunk> table, ErrorSums near, double[][] hints)
    {
        var all = problem.Sum(table, near.Probe);
        if (StandsFor(near, all) && FinishByForecasts(table, near, all) is { } fit)
        {
            return fit;
        }

        // The sample may have missed the rows on which its minimum has no value.
        var onTable = new RowDescent(problem, table, TablePrecision, TableIterations);
        var others = hints.Select(hint => onTable.Begin(new Probe(hint, near.Probe.Weights)));
        var start = others.Prepend(all).FirstOrDefault(sums => sums.IsFinite, all);
        return Conclude(onTable, onTable.Reweigh(onTable.Descend(start)));
    }

    private bool StandsFor(ErrorSums near, ErrorSums all)
    {
        return all.IsFinite && Enumerable.Range(0, parameters.Count).All(HasLikeCurvature);

        bool HasLikeCurvature(int k)
        {
            double ofSample = near.Curvature[k, k] / near.Rows;
            double ofTable = all.Curvature[k, k] / all.Rows;
            return Math.Max(ofSample, ofTable) <= CurvatureFactor * Math.Min(ofSample, ofTable);
        }
    }

    /// <summary>
    /// Takes the table's Gauss–Newton steps, and asks the sample whether each has arrived, which spares the passes that
    /// would show it. The sample's weights are kept, and no row of such a table has leverage. Null if this fails.
    /// </summary>
    private SingleFit? FinishByForecasts(IEnumerable<Chunk> table, ErrorSums near, ErrorSums all)
    {
        for (int pass = 0; pass < MostForecasts && all.IsFinite; pass++)
        {
            var move = new GaussNewton(parameters, all).Step();
            if (move is null || move.Gain > MostMissedShare * all.Variance * all.Freedom)
            {
                return null;
            }

            var moved = problem.Sum([sample], near.Probe with { Theta = move.Theta });
            var next = new GaussNewton(parameters, move.Theta, all.Curvature, ForecastSlope(near, moved, all)).Step();
            if (next is null || !moved.IsFinite)
            {
                return null;
            }

            if (next.IsWithin(TablePrecision, all))
            {
                return new Minimum(parameters, move.Theta, all).Describe();
            }

            near = problem.Sum([sample], near.Probe with { Theta = next.Theta });
            all = problem.Sum(table, near.Probe);
        }

        return null;
    }

    /// <summary>The table's g after a step δ: g + Hδ, plus what that formula misses on the sample, scaled up.</summary>
    private static double[] ForecastSlope(ErrorSums near, ErrorSums moved, ErrorSums all)
    {
        double[] step = [.. moved.Probe.Theta.Zip(near.Probe.Theta, (to, from) => to - from)];
        double[] ofSample = near.Curvature.Times(step);
        double[] ofTable = all.Curvature.Times(step);
        double rowsPerSampled = (double)all.Rows / near.Rows;
        return [.. all.Slope.Select((slope, k) => slope + ofTable[k] + (rowsPerSampled * Missed(k)))];

        double Missed(int k) => moved.Slope[k] - near.Slope[k] - ofSample[k];
    }

    private SingleFit Conclude(RowDescent descent, ErrorSums minimum) =>
        new Minimum(parameters, minimum.Probe.Theta, descent.WithLeverage(minimum)).Describe();
}
