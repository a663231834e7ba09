using System.Text.Json;

namespace Chm.Cli.Output;

/// <summary>
/// The results folder. Files are staged in a hidden folder inside it, and take their places only once all are written, so a
/// failed run leaves earlier results as they were.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    private readonly string work;
    private readonly bool isNew;

    public OutputFolder(string path)
    {
        if (File.Exists(path) || path.Trim().Length == 0 || path.Contains('\0'))
        {
            throw new InputException($"{Text.Quote(path)} is no folder. Name a folder, new or existing.");
        }

        (Root, isNew, work) = (path, !Directory.Exists(path), Path.Combine(path, $".chm-{Guid.NewGuid():N}"));
        Writing(() => Directory.CreateDirectory(Staging));
    }

    public string Root { get; }

    public string Staging => Path.Combine(work, "new");

    /// <summary>The staged files, relative to the folder and with forward slashes.</summary>
    public string[] Files => [.. Directory.EnumerateFiles(Staging, "*", SearchOption.AllDirectories).Select(file => Path.GetRelativePath(Staging, file).Replace('\\', '/')).Order(StringComparer.Ordinal)];

    /// <summary>Where to write a result for now.</summary>
    public string Stage(string name) => Prepared(Path.Combine(Staging, name));

    /// <summary>A file that is gone when the command ends.</summary>
    public FileStream Scratch() => new(Path.Combine(work, $"{Guid.NewGuid():N}"), FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 0);

    /// <summary>Runs code that writes here, and says what a failure of the disk means.</summary>
    public void Writing(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (IsDiskFault(error))
        {
            throw new IOException($"the results cannot be written to {Root} ({error.Message.TrimEnd('.')}). Free some space, or choose another folder with --out. Earlier results are intact.", error);
        }
    }

    /// <summary>
    /// Moves the staged files into place. With <paramref name="tidy"/>, figures and a report that the last run wrote and this one did not are removed, since
    /// they would describe other results. Nothing else is ever removed.
    /// </summary>
    public void Commit(bool tidy)
    {
        string[] files = Files;
        var moves = new Stack<(string From, string To)>();
        try
        {
            foreach (string name in files.Union(tidy ? EarlierPictures() : []).Where(name => File.Exists(Path.Combine(Root, name))))
            {
                Move(Path.Combine(Root, name), Path.Combine(work, "old", name));
            }

            Array.ForEach(files, name => Move(Path.Combine(Staging, name), Path.Combine(Root, name)));
        }
        catch
        {
            while (moves.TryPop(out var move))
            {
                File.Move(move.To, move.From);
            }

            throw;
        }

        void Move(string from, string to)
        {
            File.Move(from, Prepared(to));
            moves.Push((from, to));
        }
    }

    public void Dispose()
    {
        Directory.Delete(work, recursive: true);
        if (isNew && !Directory.EnumerateFileSystemEntries(Root).Any())
        {
            Directory.Delete(Root);
        }
    }

    // The runtime reports a file that has grown past the file system's limit as an argument out of range.
    private static bool IsDiskFault(Exception error) =>
        error is IOException { InnerException: null } or UnauthorizedAccessException ? error.Source?.StartsWith("Chm", StringComparison.Ordinal) != true
        : error is ArgumentOutOfRangeException && error.TargetSite?.DeclaringType == typeof(RandomAccess);

    private static string Prepared(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        return path;
    }

    private List<string> EarlierPictures()
    {
        try
        {
            string path = Path.Combine(Root, "summary.json");
            using var summary = JsonDocument.Parse(File.Exists(path) ? File.ReadAllText(path) : "{\"files\": []}");
            return [.. summary.RootElement.GetProperty("files").EnumerateArray().Select(name => name.GetString() ?? "")
                .Where(name => name == "report.html" || (name.EndsWith(".png", StringComparison.Ordinal) && name == $"figures/{Path.GetFileName(name)}"))];
        }
        catch (Exception error) when (error is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return [];
        }
    }
}
