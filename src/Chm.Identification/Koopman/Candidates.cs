using Chm.Core.Numerics;

namespace Chm.Identification.Koopman;

/// <summary>One regression at one window, solved and cross-validated along a path of λ.</summary>
internal sealed class Candidates
{
    private readonly FoldedMoments sums;
    private readonly double weightPenalty;
    private readonly Func<Solution, HybridModel> build;

    public Candidates(FoldedMoments sums, int window, double[] lambdas, double weightPenalty, Func<Solution, HybridModel> build)
    {
        (this.sums, Window, Lambdas, this.weightPenalty, this.build, Total) = (sums, window, lambdas, weightPenalty, build, sums.Total);
        Qp = new ReducedQp(Total, weightPenalty);
        Solutions = Qp.Solve(lambdas);
    }

    public int Window { get; }

    public double[] Lambdas { get; }

    public Moments Total { get; }

    public ReducedQp Qp { get; }

    public List<Solution> Solutions { get; }

    /// <summary>The held-out error at each λ, if it has been computed; infinite where a run diverged.</summary>
    public double[]? HeldOut { get; private set; }

    /// <summary>For each λ, the mean square error on each fold.</summary>
    public double[][]? FoldErrors { get; private set; }

    /// <summary>Whether the folds fail to show that one candidate is worse than another by more than a standard error.</summary>
    public static bool IsAsGood(double[] errors, double[] best)
    {
        double[] excess = [.. errors.Zip(best, (a, b) => a - b)];
        double mean = excess.Average();
        return mean <= Math.Sqrt(excess.Sum(e => (e - mean) * (e - mean)) / (excess.Length * Math.Max(1, excess.Length - 1)));
    }

    public HybridModel Model(Solution solution) => build(solution);

    /// <summary>Holds out each fold in turn.</summary>
    public void CrossValidate(DynamicData data, double horizon)
    {
        var folds = Workers.Map(FoldedMoments.Folds, fold => sums.Without(fold) is { } rest ? new ReducedQp(rest, weightPenalty).Solve(Lambdas).ConvertAll(solution => data.Errors(build(solution), fold, horizon)) : [])
            .Where(errors => errors is [{ Count: > 0 }, ..]).ToList();
        FoldErrors = folds.Count < FoldedMoments.Folds ? null : [.. Lambdas.Select((_, i) => folds.Select(errors => errors[i].Sum / errors[i].Count).ToArray())];
        HeldOut = folds.Count == 0 ? null : [.. Lambdas.Select((_, i) => Math.Sqrt(folds.Sum(errors => errors[i].Sum) / folds.Sum(errors => errors[i].Count)))];
    }
}
