using Chm.Identification.Evidence;

namespace Chm.Identification.Trajectories;

/// <summary>
/// Applies a rule of choice to candidates whose scores are only linearised at first. Those scores nominate: a
/// candidate counts once it has been refitted without each block and run freely.
/// </summary>
internal sealed class Finalists(IReadOnlyList<TrajectoryCandidate> candidates, Merit merit)
{
    // Each costs a refit for every block, which bounds the time that a choice takes.
    private const int MostVerified = 8;

    public TrajectoryCandidate Choose(ChoiceRule rule)
    {
        // The most cautious of all is what the others have to beat.
        var cautious = candidates.MaxBy(candidate => candidate.Lambda)!;
        var toBeat = cautious.Verify();
        for (int verified = 1; verified < MostVerified; verified++)
        {
            var favourite = First(rule, candidates);
            var best = First(ChoiceRule.BestScore, candidates);
            if (double.IsInfinity(favourite.Lambda) || (favourite.IsVerified && best.IsVerified))
            {
                break;
            }

            (favourite.IsVerified ? best : favourite).Verify();
        }

        return First(rule, candidates.Where(candidate => candidate.IsVerified && IsProven(candidate)));

        bool IsProven(TrajectoryCandidate candidate) =>
            candidate == cautious || rule == ChoiceRule.BestScore || candidate.Verify().SteadilyBeats(toBeat);
    }

    private TrajectoryCandidate First(ChoiceRule rule, IEnumerable<TrajectoryCandidate> among) =>
        rule.Rank(among.Select(candidate => new Entry(candidate, merit.Of(candidate))))[0].Candidate;

    private sealed record Entry(TrajectoryCandidate Candidate, double Score) : ICandidate
    {
        public double Lambda => Candidate.Lambda;

        public int Size => Candidate.Solution.Problem.Basis.Count;

        public IReadOnlyList<double>? FoldScores => null;
    }
}
