using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Solving;
using MathNet.Numerics.Distributions;

namespace Chm.Identification.Trajectories.Diagnosis;

/// <summary>
/// The covariance of a fit's shared unknowns. The errors of real logs are correlated, which makes the textbook s²·H⁻¹
/// too small. So the fit is repeated, to first order, without each of some blocks that outlast that correlation.
/// This jackknife is noisy, so it is widened as Student's t is, and in no direction may it go below the textbook.
/// </summary>
internal sealed class FitCovariance
{
    private const int FewestBlocks = 6;
    private const int MostBlocks = 48;
    private const double FewestReadingsPerBlock = 2;

    // Errors count as independent once their autocorrelation falls to this, and a block lasts several such lags.
    private const double Decorrelated = 0.2;
    private const int LagsPerBlock = 5;

    // The search for that lag strides further by one for every so many lags, so it takes few passes over a log.
    private const int LagsPerStride = 4;

    // The upper end of a 95% interval, which is the one that the widening is made for.
    private const double Level = 0.975;

    private FitCovariance(ReducedEquations equations, double variance, Matrix shared)
    {
        Equations = equations;
        ErrorVariance = variance;
        Shared = shared;
    }

    public ReducedEquations Equations { get; }

    /// <summary>s², the mean square of the errors over σ, corrected for the unknowns that were fitted.</summary>
    public double ErrorVariance { get; }

    /// <summary>The covariance of the parameters' slots and R.</summary>
    public Matrix Shared { get; }

    /// <summary>Null if the sensitivities overflow.</summary>
    public static FitCovariance? Of(TrajectorySolution solution, Restraint restraint)
    {
        var problem = solution.Problem with { BlockCount = BlockCount(solution) };
        var factor = new GrowingCholesky(problem.SharedCount);
        if (NormalEquations.At(problem, solution.Unknowns) is not { } normal
            || ReducedEquations.Of(normal, BlockRange.None, restraint) is not { } all
            || !factor.TryFactor(all.Curvature))
        {
            return null;
        }

        double variance = Variance(normal);
        var spread = new SymmetricEigen(WhitenedJackknife(normal, all, factor, restraint));
        var root = new Matrix(problem.SharedCount, problem.SharedCount);
        for (int k = 0; k < root.Rows; k++)
        {
            VectorMath.Scale(Math.Sqrt(Math.Max(spread.Values[k], variance)), spread.Vectors[k], root[k]);
            factor.Backward(root[k]);
        }

        return new FitCovariance(all, variance, root.Transpose().Gram());
    }

    private static double Variance(NormalEquations normal)
    {
        var problem = normal.Problem;
        double squares = normal.Blocks.Sum(block => block[normal.ErrorIndex, normal.ErrorIndex]);
        long starts = problem.Segments.Sum(segment => (long)problem.Rules.CountFree(segment));
        return squares / Math.Max(1, problem.Readings - problem.Slots.Count - starts);
    }

    /// <summary>The jackknife's covariance, in coordinates where H = K·Kᵀ is the identity.</summary>
    private static Matrix WhitenedJackknife(
        NormalEquations normal,
        ReducedEquations all,
        GrowingCholesky factor,
        Restraint restraint)
    {
        double[] withAll = all.SolveFreely()!;
        var moves = new List<double[]>();
        foreach (int block in normal.Blocks.IndicesWhere(block => block[normal.ErrorIndex, normal.ErrorIndex] > 0))
        {
            if (ReducedEquations.Of(normal, BlockRange.Only(block), restraint)?.SolveFreely() is { } move)
            {
                VectorMath.Subtract(move, withAll, move);
                moves.Add(all.Curvature.Times(move));
                factor.Forward(moves[^1]);
            }
        }

        var products = Matrix.FromRows(moves, withAll.Length).Transpose().Gram();
        int freedom = Math.Max(1, moves.Count - 1);
        double widening = StudentT.InvCDF(0, 1, freedom, Level) / Normal.InvCDF(0, 1, Level);
        VectorMath.Scale(widening * widening * freedom / (freedom + 1), products.Data, products.Data);
        return products;
    }

    private static int BlockCount(TrajectorySolution solution)
    {
        double count = solution.Problem.Readings / FewestReadingsPerBlock;
        foreach (double[] errors in solution.Problem.Noise.Select((_, signal) => solution.Errors(signal)))
        {
            int lag = DecorrelationLag(errors);
            count = lag > 1 ? Math.Min(count, errors.Length / (double)(LagsPerBlock * lag)) : count;
        }

        return (int)Math.Clamp(count, FewestBlocks, MostBlocks);
    }

    /// <summary>How many readings apart two errors are about independent.</summary>
    public static int DecorrelationLag(double[] errors)
    {
        double square = VectorMath.Dot(errors, errors);
        int lag = 1;
        while (lag < errors.Length && VectorMath.Dot(errors.AsSpan(lag), errors) > Decorrelated * square)
        {
            lag += 1 + (lag / LagsPerStride);
        }

        return lag;
    }
}
