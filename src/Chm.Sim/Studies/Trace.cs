namespace Chm.Sim.Studies;

/// <summary>
/// A run thinned for drawing: whenever it outgrows <paramref name="mostPoints"/>, every other point is dropped.
/// </summary>
internal sealed class Trace(int mostPoints)
{
    private long samplesSeen;
    private long stride = 1;

    public List<TracePoint> Points { get; } = [];

    public void Add(Sample sample)
    {
        if (sample.HasDiverged)
        {
            return;
        }

        if (samplesSeen % stride == 0)
        {
            Points.Add(new TracePoint(sample));
        }

        samplesSeen++;
        if (Points.Count > mostPoints)
        {
            Halve();
        }
    }

    private void Halve()
    {
        int kept = (Points.Count + 1) / 2;
        for (int i = 0; i < kept; i++)
        {
            Points[i] = Points[2 * i];
        }

        Points.RemoveRange(kept, Points.Count - kept);
        stride *= 2;
    }
}
