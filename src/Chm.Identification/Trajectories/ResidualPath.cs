using Chm.Core.Numerics;
using Chm.Identification.Evidence;
using Chm.Identification.Trajectories.Residuals;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>Fits one residual basis at falling λ, each fit starting from the last.</summary>
internal static class ResidualPath
{
    // The powers of ten of λ that are tried: down to the usual one, and then while the score still falls.
    private const int FirstPower = 2;
    private const int UsualPower = -4;
    private const int LastPower = -10;
    private const double StillFalling = 0.98;

    // A score this many times the best so far has left all use behind.
    private const double Hopeless = 2;

    /// <param name="physics">The physics' solution, whose σ makes λ a multiple of its mean square error.</param>
    /// <param name="basis">The residual's form.</param>
    /// <param name="given">The penalties to try, or none to have them chosen.</param>
    public static List<TrajectoryCandidate> Follow(
        TrajectorySolution physics,
        ResidualBasis basis,
        IReadOnlyList<double> given)
    {
        var path = new List<TrajectoryCandidate>();
        var problem = physics.Problem with { Basis = basis, Lambda = 0 };
        var solution = TrajectorySolution.At(problem, physics.Unknowns with { Residual = new double[basis.Count] });
        foreach (double lambda in given.Count > 0 ? DescentTo(given) : Decades())
        {
            solution = Descent.From(solution.PenalisedBy(lambda), Effort.AlongPath);
            if (given.Count == 0 || given.Contains(lambda))
            {
                path.Add(new TrajectoryCandidate(solution) { Previous = path.LastOrDefault() });
            }

            if (given.Count == 0 && HasEnded(path))
            {
                break;
            }
        }

        return path;
    }

    private static IEnumerable<double> Decades() =>
        Enumerable.Range(0, FirstPower - LastPower + 1).Select(step => Statistics.Decimal(1, FirstPower - step));

    // A small λ is reached through the decades above it, since a fit needs a start that is close.
    private static IEnumerable<double> DescentTo(IReadOnlyList<double> given) =>
        Decades().Where(lambda => lambda > given.Min()).Union(given).OrderDescending();

    private static bool HasEnded(List<TrajectoryCandidate> path)
    {
        double[] scores = [.. path.Select(candidate => candidate.Score)];
        bool HasStalled(int decades) =>
            scores.Length > decades && !(scores[^decades..].Min() < StillFalling * scores[..^decades].Min());

        // A score is flat at first too, until λ is small enough to let the residual act.
        bool hasFallen = Ranking.NearBest * scores.Min() < scores[0];
        bool isPastUsual = path[^1].Lambda <= Statistics.Decimal(1, UsualPower);
        return scores[^1] > Hopeless * scores.Min()
            || (hasFallen && HasStalled(decades: 2))
            || (isPastUsual && HasStalled(decades: 1));
    }
}
