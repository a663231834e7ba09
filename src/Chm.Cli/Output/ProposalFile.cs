namespace Chm.Cli.Output;

/// <summary>
/// What a dry run would have written. It is kept out of the recording, which holds what the plant had.
/// </summary>
internal sealed class ProposalFile : IDisposable
{
    private readonly StreamWriter file;
    private readonly int[] manipulated;

    public ProposalFile(OutputFolder folder, Dynamics system)
    {
        manipulated = [.. Enumerable.Range(0, system.Inputs.Count).Where(k => system.Inputs[k].Manipulated)];
        file = new StreamWriter(folder.Stage("proposed.csv")) { NewLine = "\n" };
        WriteRow("t", manipulated.Select(k => system.Inputs[k].Name));
    }

    public void Add(double time, IReadOnlyList<double> inputs) =>
        WriteRow(Text.Exact(time), manipulated.Select(k => Text.Exact(inputs[k])));

    public void Dispose() => file.Dispose();

    private void WriteRow(string first, IEnumerable<string> rest) =>
        file.WriteLine(string.Join(',', rest.Prepend(first)));
}
