namespace Chm.Identification.Evidence;

/// <summary>
/// Puts candidates in order of preference. A fit takes the first that is usable, so the costly test of stability is
/// made on few of them.
/// </summary>
internal static class Ranking
{
    /// <summary>A few blocks of a log are thin evidence, so a score within this factor of another is as good.</summary>
    public const double NearBest = 1.1;

    /// <summary>The candidates, from the one that the rule likes most.</summary>
    public static List<T> Rank<T>(this ChoiceRule rule, IEnumerable<T> candidates)
        where T : ICandidate
    {
        List<T> byScore = [.. candidates.OrderBy(ScoreOrWorst).ThenByDescending(candidate => candidate.Lambda)];
        var best = byScore[0];
        return rule switch
        {
            ChoiceRule.MostCautious => CautiousFirst(byScore, candidate => IsAboutAsGood(candidate, best)),
            ChoiceRule.SimplestNearBest => CautiousFirst(byScore, each => each.Score <= NearBest * best.Score),
            _ => byScore,
        };

        static double ScoreOrWorst(T candidate) =>
            double.IsNaN(candidate.Score) ? double.PositiveInfinity : candidate.Score;
    }

    /// <summary>The first candidate that has a finite score and does not diverge, if there is one.</summary>
    public static T? FirstUsable<T>(IEnumerable<T> ranked, Func<T, bool> diverges)
        where T : class, ICandidate =>
        ranked.FirstOrDefault(candidate => double.IsFinite(candidate.Score) && !diverges(candidate));

    /// <summary>Moves those that are about as good as the best to the front: smallest first, then largest λ.</summary>
    private static List<T> CautiousFirst<T>(List<T> byScore, Func<T, bool> isAboutAsGood)
        where T : ICandidate
    {
        var contenders = byScore.Where(isAboutAsGood);
        var others = byScore.Where(candidate => !isAboutAsGood(candidate));
        return [.. contenders.OrderBy(each => each.Size).ThenByDescending(each => each.Lambda), .. others];
    }

    /// <summary>Whether the folds fail to show that a candidate is worse than the best by a standard error.</summary>
    private static bool IsAboutAsGood(ICandidate candidate, ICandidate best)
    {
        if (candidate.FoldScores is null || best.FoldScores is null)
        {
            return false;
        }

        double[] excess = [.. candidate.FoldScores.Zip(best.FoldScores, (own, least) => own - least)];
        double mean = excess.Average();
        double scatter = excess.Sum(e => (e - mean) * (e - mean));
        double standardError = Math.Sqrt(scatter / (excess.Length * Math.Max(1, excess.Length - 1)));
        return mean <= standardError;
    }
}
