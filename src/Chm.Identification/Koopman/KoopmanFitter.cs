using Chm.Core.Numerics;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman.Sums;
using Chm.Identification.Logs;
using Chm.Identification.Mixtures;

namespace Chm.Identification.Koopman;

/// <summary>The course of one convex fit, for the hybrid model and its two baselines together.</summary>
internal sealed class KoopmanFitter(KoopmanProblem problem)
{
    /// <summary>The penalty that leaves no residual.</summary>
    private const double PhysicsAlone = double.PositiveInfinity;

    /// <summary>The middle of the default penalties, for work that cannot wait until λ has been chosen.</summary>
    private const double TypicalLambda = 1e-3;

    // The default penalties are the decades from 1e-9, which is no constraint, to 1e3, which is no residual.
    private const int LowestDecade = -9;
    private const int Decades = 13;

    private readonly KoopmanOptions options = problem.Options;

    public KoopmanFit Fit()
    {
        var rowChoices = new RowChoices(problem.Train, options.Window);
        var members = FindMembers(rowChoices.Middle);
        var paths = SolvePaths(rowChoices.All, members);
        double horizon = FindHorizon(paths, rowChoices.Middle);

        options.Progress?.Report("Choosing lambda");
        var chooser = new ModelChooser(problem, paths, horizon);
        var choices = ModelRoles.All.Select(chooser.Choose).ToList();

        return new FitReview(problem, members, choices).Conclude();
    }

    /// <summary>The initial members and, if they are to be refined, those that a search adds.</summary>
    private List<Member> FindMembers(QpRows rows)
    {
        if (!problem.RefinesMembers)
        {
            return problem.InitialMembers;
        }

        options.Progress?.Report("Refining the members");
        FiniteChecks.RequireFiniteSample(problem, problem.InitialMembers);
        double[] lambdas = options.Lambdas.Count == 0
            ? [PhysicsAlone, TypicalLambda]
            : [PhysicsAlone, options.Lambdas.Max(), options.Lambdas.Min()];
        var sampled = new SampledProblem(rows, problem.Family, problem.Regressors);
        return MemberSearch.Refine(sampled, problem.InitialMembers, lambdas);
    }

    /// <summary>For each choice of rows, one pass over the data and a path along λ for each role.</summary>
    private List<PenaltyPath> SolvePaths(IReadOnlyList<QpRows> rowChoices, List<Member> members)
    {
        double[][] coefficients = [.. members.Select(member => problem.Family.CoefficientsAt(member.Theta))];
        var withPhysics = new Regression(problem.Family, problem.Regressors, coefficients);
        var blackBox = Regression.BlackBox(problem.Family, problem.FullRegressors);

        var paths = new List<PenaltyPath>();
        foreach (var rows in rowChoices)
        {
            options.Progress?.Report(rows.Activity);
            var sums = rows.Sum([withPhysics, blackBox], problem.FoldsChooseLambda, options.Progress);
            var physicsSums = sums[withPhysics];
            var total = physicsSums.Total();
            FiniteChecks.RequireFiniteSums(total, problem, members);

            double[] lambdas = options.Lambdas.Count > 0 ? [.. options.Lambdas] : DefaultLambdas(total);
            paths.Add(new PenaltyPath(problem, ModelRole.Hybrid, rows, withPhysics, physicsSums, lambdas));
            paths.Add(new PenaltyPath(problem, ModelRole.Physics, rows, withPhysics, physicsSums, [PhysicsAlone]));
            paths.Add(new PenaltyPath(problem, ModelRole.BlackBox, rows, blackBox, sums[blackBox], lambdas));
        }

        return paths;
    }

    /// <summary>Scaled regressors are of order one. For others, decades are in units of their mean square.</summary>
    private double[] DefaultLambdas(Moments total)
    {
        double meanSquare = Enumerable.Range(0, total.Regressors.Rows).Max(j => total.Regressors[j, j]) / total.Rows;
        bool isUnscaled = problem.Regressors.Basis.Scaling == Scaling.None;
        int shift = isUnscaled && meanSquare > 0 ? (int)Math.Round(Math.Log10(meanSquare)) : 0;
        return [.. Enumerable.Range(LowestDecade + shift, Decades).Select(decade => Statistics.Decimal(1, decade))];
    }

    /// <summary>How far ahead free runs are judged, going by two rough models: with a residual, and without.</summary>
    private double FindHorizon(List<PenaltyPath> paths, QpRows rows)
    {
        if (problem.Train is not LogSet logs)
        {
            return double.PositiveInfinity;
        }

        var hybrid = paths.First(path => path.Role == ModelRole.Hybrid && path.Rows == rows);
        return MultiStep.Horizon([hybrid.SolveAfresh(PhysicsAlone), hybrid.SolveAfresh(TypicalLambda)], logs);
    }
}
