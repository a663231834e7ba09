using Chm.Identification.Logs;

namespace Chm.Identification.Trajectories;

/// <summary>
/// The one figure by which candidates are ranked: their held-out error, made harder in two ways.
/// <list type="bullet">
/// <item>White noise is in every score and is no model's fault, so most of it is taken out.</item>
/// <item>
/// If even the best fit leaves more than noise, its form is not the plant's, and it may have learned what holds on
/// these logs only. Then a residual gets no more credit than it earns when one half of the logs predicts the other.
/// </item>
/// </list>
/// </summary>
internal sealed class Merit
{
    // The noise of this many readings stays in, so that chance cannot make a gain of 10%.
    private const double ReadingsOfNoiseKept = 50;

    // Shares of the physics' error on the halves.
    private const double Harm = 1.2;
    private const double GreatGain = 0.25;

    private readonly TrajectoryCandidate physics;
    private readonly double keptShare;
    private readonly double discount;

    /// <param name="physics">The physics alone.</param>
    /// <param name="best">The candidate with the best score.</param>
    /// <param name="scales">The signals' scales.</param>
    public Merit(TrajectoryCandidate physics, TrajectoryCandidate best, SignalScales scales)
    {
        var problem = best.Solution.Problem;
        var errors = SignalErrors.Of(best.Solution.Runs);
        double white = Math.Min(best.Score, errors.RmsOver(problem.Noise, NoiseLevel.White));
        this.physics = physics;
        keptShare = Math.Min(1, ReadingsOfNoiseKept / problem.Readings);
        discount = (1 - keptShare) * white * white;
        DoubtsTheForm = !scales.LeavesOnlyNoise(best.Solution);
    }

    /// <summary>Whether even the best fit leaves more than noise.</summary>
    public bool DoubtsTheForm { get; }

    public double Of(TrajectoryCandidate candidate)
    {
        double onHalves = DoubtsTheForm ? physics.Score * ShareOnHalves(candidate) : 0;
        return AboveNoise(Math.Max(candidate.Score, onHalves));
    }

    /// <summary>A score without most of the white noise.</summary>
    public double AboveNoise(double score) =>
        Math.Sqrt(Math.Max((score * score) - discount, keptShare * score * score));

    /// <summary>The share of the physics' error. Once a basis has done harm, only a great gain clears it.</summary>
    private double ShareOnHalves(TrajectoryCandidate candidate)
    {
        double own = double.IsFinite(physics.HalvesScore) ? candidate.HalvesScore / physics.HalvesScore : 0;
        double earlier = candidate.Previous is null ? 0 : ShareOnHalves(candidate.Previous);
        return earlier > Harm && own > GreatGain ? Math.Max(own, earlier) : own;
    }
}
