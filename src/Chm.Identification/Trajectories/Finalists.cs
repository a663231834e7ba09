using Chm.Identification.Evidence;
using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories;

/// <summary>
/// Applies a rule of choice to candidates whose scores are only linearised at first. Those scores nominate: a
/// candidate counts once it has been refitted without each block and run freely.
/// </summary>
internal sealed class Finalists
{
    private const int MostVerified = 8;

    // White noise is in every score and is no model's fault, so most of it is taken out before scores are compared.
    // The share that stays keeps chance from deciding: the margin of choice is then never less than the sum of
    // squares of about ten readings.
    private const double ReadingsOfNoiseKept = 50;

    private readonly IReadOnlyList<TrajectoryCandidate> candidates;
    private readonly double kept = 1;
    private readonly double discount;

    public Finalists(IReadOnlyList<TrajectoryCandidate> candidates)
    {
        this.candidates = candidates;
        var best = First(ChoiceRule.BestScore, candidates);
        var errors = SignalErrors.Of(best.Solution.Runs);
        double white = Math.Min(best.Score, errors.RmsOver(best.Solution.Problem.Noise, NoiseLevel.White));
        kept = Math.Min(1, ReadingsOfNoiseKept / best.Solution.Problem.Readings);
        discount = (1 - kept) * white * white;
    }

    /// <summary>A score without most of the white noise.</summary>
    public double AboveNoise(double score) => Math.Sqrt(Math.Max((score * score) - discount, kept * score * score));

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

        bool IsProven(TrajectoryCandidate candidate) =>
            candidate == cautious || rule == ChoiceRule.BestScore || candidate.Verify().SteadilyBeats(toBeat);
        return First(rule, candidates.Where(candidate => candidate.IsVerified && IsProven(candidate)));
    }

    private TrajectoryCandidate First(ChoiceRule rule, IEnumerable<TrajectoryCandidate> among) =>
        rule.Rank(among.Select(candidate => new Entry(candidate, AboveNoise(candidate.Score))))[0].Candidate;

    private sealed record Entry(TrajectoryCandidate Candidate, double Score) : ICandidate
    {
        public double Lambda => Candidate.Lambda;

        public int Size => Candidate.Solution.Problem.Basis.Count;

        public IReadOnlyList<double>? FoldScores => null;
    }
}
