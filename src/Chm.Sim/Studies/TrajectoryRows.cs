using Chm.Core.Tables;

namespace Chm.Sim.Studies;

/// <summary>Rows of trajectories.csv: controller, run, t, the states, then the inputs.</summary>
internal sealed class TrajectoryRows
{
    private readonly Dictionary<string, byte[]> names = [];
    private readonly CsvWriter csv = new();

    public static void WriteHeader(Stream stream, Dynamics system) => CsvWriter.Write(stream, ["controller", "run", "t", .. system.States.Names(), .. system.Inputs.Names()], []);

    public void Add(string controller, int run, Sample sample)
    {
        if (!sample.HasDiverged)
        {
            csv.Cell(names.TryGetValue(controller, out byte[]? name) ? name : names[controller] = CsvWriter.Encode(controller)).Numbers(run, sample.Time).Numbers(sample.StateValues).Numbers(sample.InputValues).EndRow();
        }
    }

    public void MoveTo(Stream stream) => csv.MoveTo(stream);
}
