using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>The chosen candidate, fitted closely to every row.</summary>
internal sealed class FinalFit
{
    private readonly Baseline baseline;
    private readonly bool doubtsTheForm;

    /// <param name="baseline">The physics.</param>
    /// <param name="chosen">The choice.</param>
    /// <param name="path">The fits along λ that it lies among.</param>
    /// <param name="doubtsTheForm">If so, the residual is kept near its data, and is not let over the ranges.</param>
    public FinalFit(
        Baseline baseline,
        TrajectoryCandidate chosen,
        IReadOnlyList<TrajectoryCandidate> path,
        bool doubtsTheForm)
    {
        this.baseline = baseline;
        this.doubtsTheForm = doubtsTheForm;
        Chosen = chosen;
        Path = path;
        Solution = HasResidual ? Polish(chosen.Solution, chosen.Lambda) : baseline.Fit.Solution;
    }

    public TrajectoryCandidate Chosen { get; }

    public IReadOnlyList<TrajectoryCandidate> Path { get; }

    /// <summary>The fit to every row, or to the search's rows if the model cannot run through them all.</summary>
    public TrajectorySolution Solution { get; }

    public bool HasResidual => Chosen != baseline.Physics;

    public bool RunsThroughEveryRow => Solution.Problem.Segments == baseline.Fit.Solution.Problem.Segments;

    /// <summary>The fit at any λ, on the path's basis.</summary>
    public TrajectorySolution At(double lambda)
    {
        var hybrids = Path.Where(candidate => candidate != baseline.Physics).ToList();
        if (hybrids.Count == 0 || double.IsInfinity(lambda))
        {
            return baseline.Fit.Solution;
        }

        var nearest = hybrids.FindLast(candidate => candidate.Lambda >= lambda) ?? hybrids[0];
        return Polish(nearest.Solution, lambda);
    }

    private TrajectorySolution Polish(TrajectorySolution near, double lambda)
    {
        var searched = near.Problem with { Lambda = lambda };
        var basis = doubtsTheForm ? searched.Basis : searched.Basis.OverRangesOf(searched.Physics);
        var whole = baseline.Fit.Solution.Problem with { Basis = basis, Lambda = lambda };
        var onEveryRow = Descent.Near(near, whole, Effort.Polish);
        return onEveryRow.IsFinite ? onEveryRow : Descent.From(searched, near.Unknowns, Effort.Polish);
    }
}
