using System.Text;
using Chm.Sim.Studies;

namespace Chm.Reports.Recording;

/// <summary>
/// The files of a paced run. Rows go to trajectories.partial.csv, whole lines at a time. In a run without end, that
/// file moves to recording/part-000001.csv and so on whenever it is full. Each part has the header, and so is a log.
/// </summary>
internal sealed class RecordingFiles : IDisposable
{
    /// <summary>Some 200,000 rows, which a spreadsheet still opens. A part passes it by one write at most.</summary>
    public const long PartBytes = 10_000_000;

    private const int ReadBufferBytes = 1 << 16;

    private readonly string folder;
    private readonly Dynamics system;
    private readonly bool isBounded;
    private readonly string partialPath;
    private readonly List<string> parts = [];
    private string? partsFolder;
    private FileStream file;

    public RecordingFiles(string folder, Dynamics system, bool isBounded)
    {
        this.folder = folder;
        this.system = system;
        this.isBounded = isBounded;
        partialPath = Path.Combine(folder, UnusedName("trajectories.partial", ".csv"));
        file = CreatePartial();
    }

    /// <summary>The finished parts in order, relative to the results folder.</summary>
    public IReadOnlyList<string> Parts => parts;

    public void Append(TrajectoryRows rows)
    {
        if (isBounded && file.Position >= PartBytes)
        {
            ClosePart();
            file = CreatePartial();
        }

        rows.MoveTo(file);
    }

    /// <summary>Makes the partial file the next part.</summary>
    public void ClosePart()
    {
        partsFolder ??= UnusedName("recording", extension: "");
        Directory.CreateDirectory(Path.Combine(folder, partsFolder));
        string part = $"{partsFolder}/part-{parts.Count + 1:D6}.csv";
        file.Dispose();
        File.Move(partialPath, Path.Combine(folder, part));
        parts.Add(part);
    }

    /// <summary>Copies the partial file's rows that begin with each prefix in turn.</summary>
    public void CopySorted(string path, IEnumerable<string> prefixes)
    {
        using var sorted = new StreamWriter(path) { NewLine = "\n" };
        TrajectoryRows.WriteHeader(sorted.BaseStream, system);
        foreach (string prefix in prefixes)
        {
            CopyRows(prefix, sorted);
        }
    }

    /// <summary>Removes the partial file, if it is still there.</summary>
    public void Discard()
    {
        file.Dispose();
        File.Delete(partialPath);
    }

    public void Dispose() => file.Dispose();

    // What an earlier run left is its only record, so it is not overwritten.
    private string UnusedName(string stem, string extension)
    {
        string name = stem + extension;
        for (int number = 2; Path.Exists(Path.Combine(folder, name)); number++)
        {
            name = $"{stem}-{number}{extension}";
        }

        return name;
    }

    private FileStream CreatePartial()
    {
        var created = new FileStream(partialPath, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.Read, 0);
        TrajectoryRows.WriteHeader(created, system);
        return created;
    }

    private void CopyRows(string prefix, StreamWriter destination)
    {
        file.Position = 0;
        using var reader = new StreamReader(
            file, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, ReadBufferBytes, leaveOpen: true);
        while (reader.ReadLine() is { } line)
        {
            if (line.StartsWith(prefix, StringComparison.Ordinal))
            {
                destination.WriteLine(line);
            }
        }
    }
}
