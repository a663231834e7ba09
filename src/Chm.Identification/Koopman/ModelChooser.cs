using Chm.Identification.Evidence;
using Chm.Identification.Koopman.Sums;
using Chm.Identification.Logs;

namespace Chm.Identification.Koopman;

/// <summary>Chooses each role's window and λ: scores candidates, ranks them, and takes the first usable.</summary>
/// <param name="problem">The fit.</param>
/// <param name="paths">The paths of every role at every window.</param>
/// <param name="horizon">How far ahead free runs are judged.</param>
internal sealed class ModelChooser(KoopmanProblem problem, IReadOnlyList<PenaltyPath> paths, double horizon)
{
    /// <summary>The sums over the validation data, by the training rows that they compare with.</summary>
    private readonly Dictionary<QpRows, Dictionary<Regression, FoldedMoments>> validationSums = [];

    public ModelChoice Choose(ModelRole role)
    {
        var candidates = ScoreCandidates(role);
        var ranked = RuleFor(role).Rank(candidates);
        if (problem.ValidationChoosesLambda)
        {
            ranked = RankByValidation(ranked);
        }

        var usable = Ranking.FirstUsable(ranked, Diverges);
        var chosen = usable ?? ranked[0];
        return new ModelChoice(Summarize(chosen, candidates), chosen.Path, IsUsable: usable is not null);
    }

    /// <summary>The role's candidates, cross-validated if that is what has to choose among them.</summary>
    private List<Candidate> ScoreCandidates(ModelRole role)
    {
        var ownPaths = paths.Where(path => path.Role == role).ToList();
        bool foldsChooseWindow = ownPaths.Count > 1;
        bool foldsChooseLambda = problem.FoldsChooseLambda && ownPaths[0].Solutions.Count > 1;

        var candidates = new List<Candidate>();
        foreach (var path in ownPaths)
        {
            var scores = foldsChooseWindow || foldsChooseLambda ? path.CrossValidate(horizon) : null;
            candidates.AddRange(path.Solutions.Select((solution, i) => new Candidate(path, solution, scores?[i])));
        }

        return candidates;
    }

    /// <summary>
    /// Five blocks of one log are thin evidence, so the residual gets only the freedom that they clearly call for.
    /// A black box has no physics to fall back on, and takes its best score.
    /// </summary>
    private ChoiceRule RuleFor(ModelRole role)
    {
        bool evidenceIsThin = problem.Train is LogSet && !problem.ValidationChoosesLambda;
        return role == ModelRole.Hybrid && evidenceIsThin ? ChoiceRule.MostCautious : ChoiceRule.BestScore;
    }

    /// <summary>The window is always chosen within the training logs, so only the best one's λ are ranked.</summary>
    private List<Candidate> RankByValidation(List<Candidate> ranked)
    {
        var bestPath = ranked[0].Path;
        var rescored = ranked
            .Where(candidate => candidate.Path == bestPath)
            .Select(candidate => candidate with { Score = ValidationScore(candidate) });
        return [.. rescored.OrderBy(candidate => candidate.Score)];
    }

    private double ValidationScore(Candidate candidate) => problem.Validation is LogSet logs
        ? MultiStep.Errors(candidate.BuildModel(), logs.Stretches, horizon).Mean
        : candidate.Solution.MeanSquareOn(ValidationTotal(candidate.Path)!);

    private bool Diverges(Candidate candidate) =>
        problem.Train is LogSet logs && MultiStep.Diverges(candidate.BuildModel(), logs, horizon);

    private FittedModel Summarize(Candidate chosen, List<Candidate> candidates)
    {
        var path = chosen.Path;
        var validation = ValidationTotal(path);
        var points = new List<PathPoint>();
        foreach (var candidate in candidates.Where(candidate => candidate.Path == path))
        {
            var point = path.PointAt(candidate.Solution, validation);
            points.Add(point with { CrossValidationRmse = candidate.HeldOut?.Rmse });
        }

        var model = chosen.BuildModel();
        return new FittedModel(path.Role, model, points, path.ModelAt)
        {
            Window = path.Rows.WindowDuration,
            FreeRunRmse = problem.Validation is LogSet logs ? MultiStep.RmseByState(model, logs) : [],
        };
    }

    /// <summary>A path's sums over the validation data, if there is any. One pass serves every role.</summary>
    private Moments? ValidationTotal(PenaltyPath path)
    {
        if (problem.Validation is null)
        {
            return null;
        }

        if (!validationSums.TryGetValue(path.Rows, out var sums))
        {
            Regression[] regressions = [.. paths.Select(each => each.Regression).Distinct()];
            sums = RowChoices.Matching(path.Rows, problem.Validation).Sum(regressions);
            validationSums.Add(path.Rows, sums);
        }

        return sums[path.Regression].Total();
    }
}
