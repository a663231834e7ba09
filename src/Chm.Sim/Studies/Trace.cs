namespace Chm.Sim.Studies;

/// <summary>
/// A run thinned for drawing: whenever it outgrows <paramref name="most"/> rows, every other one is dropped. A row is the
/// time, the states, the inputs, the targets, then V.
/// </summary>
internal sealed class Trace(int most)
{
    private long seen, stride = 1;

    public List<double[]> Rows { get; } = [];

    public void Add(Sample sample)
    {
        if (sample.HasDiverged || seen++ % stride != 0)
        {
            return;
        }

        Rows.Add([sample.Time, .. sample.StateValues, .. sample.InputValues, .. sample.Targets, sample.Status.Lyapunov ?? double.NaN]);
        if (Rows.Count > most)
        {
            int index = 0;
            Rows.RemoveAll(_ => index++ % 2 == 1);
            stride *= 2;
        }
    }
}
