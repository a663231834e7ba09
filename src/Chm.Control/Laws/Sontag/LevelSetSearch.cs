using Chm.Core.Numerics;

namespace Chm.Control;

/// <summary>Explores the level sets of a law's V, about the target that the law is aimed at.</summary>
internal sealed class LevelSetSearch(LyapunovLaw law, Dynamics frame)
{
    private const int SampleKinds = 3;

    // Samples that crowd towards the target come down to this share of their distance, evenly in the logarithm.
    private const double NearestShare = 1e-3;

    // One ray every two degrees, and the first again to close the curve.
    private const int Rays = 181;

    // A ray is searched outwards between these radii, in half-ranges, and the crossing is then bisected.
    private const double FirstRadius = 0.01, LastRadius = 4;
    private const double RadiusGrowth = 1.2;
    private const int Bisections = 12;

    /// <summary>Where a sample lies. The kinds take turns.</summary>
    private enum SampleKind
    {
        OnFace,
        Anywhere,
        NearTarget,
    }

    /// <summary>The largest level set within the states' ranges in which V falls at every sample.</summary>
    public LevelSet FindLargest(int samples)
    {
        double leastOnFaces = double.PositiveInfinity;
        double leastFailure = double.PositiveInfinity;
        double[] state = new double[frame.StateCount];
        foreach (var (index, point) in Halton.Points(samples, frame.StateCount + 1).Index())
        {
            var kind = (SampleKind)(index % SampleKinds);
            Place(kind, point, state);
            double value = law.ValueAt(state);
            if (kind == SampleKind.OnFace && value < leastOnFaces)
            {
                leastOnFaces = value;
            }

            if (value > 0 && value < leastFailure && !law.FallsAt(state))
            {
                leastFailure = value;
            }
        }

        double level = Math.Min(leastOnFaces, leastFailure);
        return new LevelSet(level, IsLimitedByRegion: leastOnFaces < leastFailure, samples);
    }

    /// <summary>Where V first reaches a level, on rays from the target in the first two states' plane.</summary>
    public OutlinePoint[] Outline(double level)
    {
        if (frame.StateCount < 2)
        {
            return [];
        }

        double[] angles = Statistics.Linear(0, 2 * Math.PI, Rays);
        var outline = new OutlinePoint[angles.Length];
        for (int i = 0; i < angles.Length; i++)
        {
            double[] crossing = OnRay(angles[i], RadiusAt(level, angles[i]));
            outline[i] = new OutlinePoint(crossing[0], crossing[1]);
        }

        return outline;
    }

    // The point has one coordinate more than there are states. That one picks the face, or the distance.
    private void Place(SampleKind kind, double[] point, double[] state)
    {
        int n = state.Length;
        double spare = point[n];
        double share = kind == SampleKind.NearTarget ? Math.Pow(NearestShare, spare) : 1;
        var (faceState, faceEnd) = Math.DivRem((int)(spare * 2 * n), 2);
        for (int s = 0; s < n; s++)
        {
            bool isPinned = kind == SampleKind.OnFace && s == faceState;
            double value = frame.States[s].At(isPinned ? faceEnd : point[s]);
            state[s] = double.Lerp(law.Target.State[s], value, share);
        }
    }

    private double RadiusAt(double level, double angle)
    {
        double inside = 0;
        double outside = FirstRadius;
        while (outside < LastRadius && IsInside(outside))
        {
            inside = outside;
            outside *= RadiusGrowth;
        }

        for (int i = 0; i < Bisections; i++)
        {
            double middle = (inside + outside) / 2;
            if (IsInside(middle))
            {
                inside = middle;
            }
            else
            {
                outside = middle;
            }
        }

        return inside;

        bool IsInside(double radius) => law.ValueAt(OnRay(angle, radius)) < level;
    }

    private double[] OnRay(double angle, double radius)
    {
        double[] state = [.. law.Target.State];
        state[0] = law.Target.StateAt(0, radius * Math.Cos(angle));
        state[1] = law.Target.StateAt(1, radius * Math.Sin(angle));
        return state;
    }
}
