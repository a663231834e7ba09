using Chm.Core.Tables;

namespace Chm.Sim.Studies;

/// <summary>Rows of trajectories.csv: controller, run, t, the states, the inputs, then the outputs.</summary>
internal sealed class TrajectoryRows
{
    private readonly Dictionary<string, byte[]> encodedNames = [];
    private readonly CsvWriter csv = new();

    public static void WriteHeader(Stream stream, Dynamics system)
    {
        Variable[] variables = [.. system.States, .. system.Inputs, .. system.Outputs];
        CsvWriter.Write(stream, ["controller", "run", "t", .. variables.Names()], []);
    }

    /// <summary>The text that each row of a controller's run begins with.</summary>
    public static string PrefixOf(string controller, int run) => $"{Text.CsvCell(controller)},{Text.Exact(run)},";

    public void Add(string controller, int run, Sample sample)
    {
        if (sample.HasDiverged)
        {
            return;
        }

        csv.Cell(Encoded(controller));
        csv.Numbers(run, sample.Time);
        csv.Numbers(sample.StateValues);
        csv.Numbers(sample.InputValues);
        csv.Numbers(sample.OutputValues);
        csv.EndRow();
    }

    /// <summary>Writes the rows so far, and forgets them.</summary>
    public void MoveTo(Stream stream) => csv.MoveTo(stream);

    private byte[] Encoded(string controller)
    {
        if (!encodedNames.TryGetValue(controller, out byte[]? encoded))
        {
            encoded = CsvWriter.Encode(controller);
            encodedNames[controller] = encoded;
        }

        return encoded;
    }
}
