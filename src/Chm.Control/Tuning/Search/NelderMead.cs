namespace Chm.Control;

/// <summary>Nelder and Mead's simplex search, for a function of a few variables that has kinks and cliffs.</summary>
internal static class NelderMead
{
    // Where the worst vertex is tried, in units of its distance from the centre of the others.
    private const double Reflection = -1, Expansion = -2, Contraction = 0.5;

    // The search ends when the vertices' values agree to this, or after so many moves for each variable.
    private const double Tolerance = 1e-4;
    private const int MovesPerVariable = 40;

    /// <summary>The best point found, which is no worse than the start.</summary>
    /// <param name="cost">The function.</param>
    /// <param name="start">The first vertex.</param>
    /// <param name="stride">The distance along each axis to the others.</param>
    public static double[] Minimize(Func<double[], double> cost, double[] start, double stride)
    {
        var others = start.Select((_, axis) => start.Select((x, i) => i == axis ? x + stride : x).ToArray());
        Vertex[] simplex = [.. others.Prepend(start).Select(Evaluate).OrderBy(vertex => vertex.Cost)];
        for (int move = 0; move < MovesPerVariable * start.Length; move++)
        {
            if (simplex[^1].Cost - simplex[0].Cost < Tolerance)
            {
                break;
            }

            simplex = [.. Move(simplex, Evaluate).OrderBy(vertex => vertex.Cost)];
        }

        return simplex[0].Point;

        Vertex Evaluate(double[] point) => new(point, cost(point));
    }

    /// <summary>Replaces the worst vertex, or else draws all towards the best.</summary>
    private static Vertex[] Move(Vertex[] simplex, Func<double[], Vertex> evaluate)
    {
        var best = simplex[0];
        var worst = simplex[^1];
        var kept = simplex[..^1];
        double[] centre = [.. best.Point.Select((_, i) => kept.Average(vertex => vertex.Point[i]))];
        var reflected = evaluate(Along(centre, worst.Point, Reflection));
        if (reflected.Cost < best.Cost)
        {
            var expanded = evaluate(Along(centre, worst.Point, Expansion));
            return [.. kept, expanded.Cost < reflected.Cost ? expanded : reflected];
        }

        if (reflected.Cost < kept[^1].Cost)
        {
            return [.. kept, reflected];
        }

        var better = reflected.Cost < worst.Cost ? reflected : worst;
        var contracted = evaluate(Along(centre, better.Point, Contraction));
        return contracted.Cost < better.Cost
            ? [.. kept, contracted]
            : [best, .. simplex.Skip(1).Select(vertex => evaluate(Along(best.Point, vertex.Point, Contraction)))];
    }

    private static double[] Along(double[] from, double[] to, double share) =>
        [.. from.Zip(to, (a, b) => a + (share * (b - a)))];

    private sealed record Vertex(double[] Point, double Cost);
}
