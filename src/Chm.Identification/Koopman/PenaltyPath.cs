using Chm.Core.Numerics;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman.Sums;
using Chm.Identification.Logs;

namespace Chm.Identification.Koopman;

/// <summary>One role's regression at one window, solved at each λ of a list.</summary>
internal sealed class PenaltyPath
{
    private readonly KoopmanProblem problem;
    private readonly FoldedMoments sums;
    private readonly double[] lambdas;
    private readonly double weightPenalty;
    private readonly ReducedQp qp;

    public PenaltyPath(
        KoopmanProblem problem,
        ModelRole role,
        QpRows rows,
        Regression regression,
        FoldedMoments sums,
        double[] lambdas)
    {
        this.problem = problem;
        this.sums = sums;
        this.lambdas = lambdas;
        Role = role;
        Rows = rows;
        Regression = regression;

        // A black box has no weights to spread.
        weightPenalty = role == ModelRole.BlackBox ? 0 : problem.Options.WeightPenalty;
        Total = sums.Total();
        qp = new ReducedQp(Total, weightPenalty);
        Solutions = qp.Solve(lambdas);
    }

    public ModelRole Role { get; }

    public QpRows Rows { get; }

    public Regression Regression { get; }

    /// <summary>The sums over all the training rows.</summary>
    public Moments Total { get; }

    /// <summary>The solution at each λ.</summary>
    public IReadOnlyList<Solution> Solutions { get; }

    public HybridModel ModelOf(Solution solution) => problem.ModelOf(Regression, solution);

    /// <summary>The model at any λ, which is the path's own if λ lies on it.</summary>
    public HybridModel ModelAt(double lambda)
    {
        var known = Solutions.FirstOrDefault(solution => solution.Lambda == lambda);
        return known is null ? SolveAfresh(lambda) : ModelOf(known);
    }

    /// <summary>The model at any λ, from the same sums but with no warm start.</summary>
    public HybridModel SolveAfresh(double lambda) => ModelOf(qp.Solve(lambda));

    /// <summary>Holds out each fold in turn. Gives the score at each λ, or null if no fold could be held out.</summary>
    public HeldOutScore?[] CrossValidate(double horizon)
    {
        var byFold = Workers.Map(Folds.Count, fold => HoldOut(fold, horizon)).OfType<SquaredErrors[]>().ToList();
        return [.. lambdas.Select((_, i) => HeldOutScore.Pool(byFold.ConvertAll(errors => errors[i])))];
    }

    /// <summary>A solution's figures on the training rows, and on validation rows if their sums are given.</summary>
    public PathPoint PointAt(Solution solution, Moments? validation)
    {
        var mixture = ModelOf(solution).Mixture;
        double misfit = solution.MeanSquareOn(Total);
        double squaredNorm = VectorMath.Dot(solution.Residual.Data, solution.Residual.Data);

        // The physics alone has an infinite λ, and ∞·0 would be NaN.
        double residualCost = squaredNorm > 0 ? solution.Lambda * squaredNorm : 0;
        double weightCost = mixture.Parameters.Count > 0
            ? weightPenalty * VectorMath.Dot(solution.Weights, solution.Weights)
            : 0;
        return new PathPoint
        {
            Lambda = solution.Lambda,
            Objective = misfit + residualCost + weightCost,
            TrainRmse = Math.Sqrt(misfit),
            ValidationRmse = validation is null ? null : Math.Sqrt(solution.MeanSquareOn(validation)),
            ResidualNorm = Math.Sqrt(squaredNorm),
            Parameters = mixture.Mean,
        };
    }

    /// <summary>The errors on a fold at each λ. Null if the fold has no readings, or the rest has no rows.</summary>
    private SquaredErrors[]? HoldOut(int fold, double horizon)
    {
        var rest = sums.Without(fold);
        if (rest is null)
        {
            return null;
        }

        var models = new ReducedQp(rest, weightPenalty).Solve(lambdas).Select(ModelOf);
        SquaredErrors[] errors =
            [.. models.Select(model => HeldOutScore.ErrorsOnFold(model, problem.Train, fold, horizon))];
        return errors[0].Count > 0 ? errors : null;
    }
}
