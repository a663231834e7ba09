using System.Text;

namespace Chm.Reports.Recording;

/// <summary>
/// The files of one table of a paced run. Rows go to a partial file, whole lines at a time. In a run without end, that
/// file moves to part-000001.csv and so on in a folder whenever it is full. Each part has the header, and so is a log.
/// </summary>
internal sealed class RecordingFiles : IDisposable
{
    /// <summary>Some 200,000 rows, which a spreadsheet still opens. A part passes it by one write at most.</summary>
    public const long PartBytes = 10_000_000;

    private const int ReadBufferBytes = 1 << 16;

    private readonly string folder;
    private readonly string partsName;
    private readonly Action<Stream> writeHeader;
    private readonly bool isBounded;
    private readonly string partialPath;
    private readonly List<string> parts = [];
    private string? partsFolder;
    private FileStream file;

    /// <param name="folder">The results folder.</param>
    /// <param name="name">The table's name. Its rows go to NAME.partial.csv.</param>
    /// <param name="partsName">The name of the parts' folder.</param>
    /// <param name="writeHeader">Begins a file.</param>
    /// <param name="isBounded">Whether a full file becomes a part.</param>
    public RecordingFiles(string folder, string name, string partsName, Action<Stream> writeHeader, bool isBounded)
    {
        this.folder = folder;
        this.partsName = partsName;
        this.writeHeader = writeHeader;
        this.isBounded = isBounded;
        partialPath = Path.Combine(folder, UnusedName($"{name}.partial", ".csv"));
        file = CreatePartial();
    }

    /// <summary>The finished parts in order, relative to the results folder.</summary>
    public IReadOnlyList<string> Parts => parts;

    /// <summary>The file for the next whole lines.</summary>
    public Stream MakeRoom()
    {
        if (isBounded && file.Position >= PartBytes)
        {
            ClosePart();
            file = CreatePartial();
        }

        return file;
    }

    /// <summary>Makes the partial file the next part.</summary>
    public void ClosePart()
    {
        partsFolder ??= UnusedName(partsName, extension: "");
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
        writeHeader(sorted.BaseStream);
        foreach (string prefix in prefixes)
        {
            CopyRows(prefix, sorted);
        }
    }

    /// <summary>Ends the table as its last part, or else as one file with the rows as they came.</summary>
    public void Finish(string path)
    {
        if (parts.Count > 0)
        {
            ClosePart();
        }
        else
        {
            file.Dispose();
            File.Move(partialPath, path);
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
        writeHeader(created);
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
