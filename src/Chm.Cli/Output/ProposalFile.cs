using Chm.Core.Tables;
using Chm.Reports.Recording;

namespace Chm.Cli.Output;

/// <summary>
/// What a dry run would have written. It is kept out of the recording, which holds what the plant had.
/// </summary>
internal sealed class ProposalFile : IDisposable
{
    private const string Name = "proposed";

    private readonly OutputFolder folder;
    private readonly RecordingFiles files;
    private readonly int[] manipulated;
    private readonly CsvWriter csv = new();

    public ProposalFile(OutputFolder folder, Dynamics system, bool isEndless)
    {
        this.folder = folder;
        manipulated = [.. Enumerable.Range(0, system.Inputs.Count).Where(k => system.Inputs[k].Manipulated)];
        string[] header = ["t", .. manipulated.Select(k => system.Inputs[k].Name)];
        files = new RecordingFiles(folder.Root, Name, Name, file => CsvWriter.Write(file, header, []), isEndless);
    }

    public void Add(double time, IReadOnlyList<double> inputs)
    {
        csv.Numbers(time);
        foreach (int k in manipulated)
        {
            csv.Numbers(inputs[k]);
        }

        csv.EndRow();
        csv.MoveTo(files.MakeRoom());
    }

    /// <summary>Stages proposed.csv, unless the rows are in parts.</summary>
    public void Finish() => files.Finish(folder.Stage($"{Name}.csv"));

    public void Dispose() => files.Discard();
}
