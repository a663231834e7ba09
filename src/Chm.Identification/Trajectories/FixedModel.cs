using Chm.Core.Numerics;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Simulation;
using Chm.Identification.Trajectories.Solving;

namespace Chm.Identification.Trajectories;

/// <summary>Runs a finished model along some segments, with only their starting states fitted.</summary>
internal static class FixedModel
{
    // A start is first fitted to an opening: one of so many parts of its segment, but at least so many rows.
    private const int FewestOpeningRows = 10;
    private const int OpeningsPerSegment = 8;

    public static TrajectoryProblem Problem(HybridEquations equations, IReadOnlyList<Segment> segments, double[] noise)
    {
        var problem = new TrajectoryProblem(equations.Physics, segments, noise);
        return problem with { Basis = equations.Residual.Basis, Lambda = 0, FitsStartsOnly = true };
    }

    /// <summary>Each segment is fitted alone, so that one run which diverges does not hold up the others.</summary>
    public static Trajectory[] Runs(HybridEquations equations, IReadOnlyList<Segment> segments, double[] noise)
    {
        var all = Problem(equations, segments, noise) with { Loss = Loss.Robust };
        double[] fractions = all.Slots.Fractions(equations.Coefficients);
        return Workers.Map(segments.Count, s =>
        {
            // The start is settled on the first rows, since the valley around it narrows as a run gets longer.
            var whole = all with { Segments = [segments[s]] };
            var opening = all with { Segments = [Opening(segments[s])] };
            var guess = opening.WithGuessedStarts(fractions, equations.Residual.Coefficients);
            var settled = Descent.From(opening, guess, Effort.Follow);
            return Descent.From(whole, settled.Unknowns, Effort.Follow).Runs[0];
        });
    }

    private static Segment Opening(Segment segment)
    {
        int rows = Math.Min(segment.Rows, Math.Max(FewestOpeningRows, segment.Rows / OpeningsPerSegment));
        return segment with { To = segment.From + rows };
    }
}
