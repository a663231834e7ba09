namespace Chm.Cli.Output;

/// <summary>
/// The results folder. Files are staged in a hidden folder inside it, and take their places only once all are written,
/// so a failed run leaves earlier results as they were.
/// </summary>
internal sealed class OutputFolder : IDisposable
{
    private readonly string hidden;
    private readonly bool isNew;

    public OutputFolder(string path)
    {
        if (File.Exists(path) || string.IsNullOrWhiteSpace(path) || path.Contains('\0'))
        {
            throw new InputException($"{Text.Quote(path)} is no folder. Name a folder, new or existing.");
        }

        Root = path;
        isNew = !Directory.Exists(path);
        hidden = Path.Combine(path, $".chm-{Guid.NewGuid():N}");
        Writing(() => Directory.CreateDirectory(Staging));
    }

    public string Root { get; }

    /// <summary>Holds the new files until they are committed.</summary>
    public string Staging => Path.Combine(hidden, "new");

    /// <summary>Holds the replaced files, so that a commit that fails can bring them back.</summary>
    private string Replaced => Path.Combine(hidden, "old");

    /// <summary>The staged files, relative to the folder and with forward slashes.</summary>
    public string[] ListStaged() =>
    [
        .. Directory.EnumerateFiles(Staging, "*", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(Staging, file).Replace('\\', '/'))
            .Order(StringComparer.Ordinal),
    ];

    /// <summary>Where to write a result for now.</summary>
    public string Stage(string name)
    {
        string path = Path.Combine(Staging, name);
        CreateFolderOf(path);
        return path;
    }

    /// <summary>A file that is gone when the command ends.</summary>
    public FileStream Scratch()
    {
        string path = Path.Combine(hidden, $"{Guid.NewGuid():N}");
        return new FileStream(path, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
    }

    /// <summary>Runs code that writes here, and says what a failure of the disk means.</summary>
    public void Writing(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (IsDiskFault(error))
        {
            throw new IOException(
                $"the results cannot be written to {Root} ({error.Message.TrimEnd('.')}). "
                + "Free some space, or choose another folder with --out. Earlier results are intact.",
                error);
        }
    }

    /// <summary>Moves the staged files into place: all of them, or on a failure none.</summary>
    /// <param name="obsolete">Earlier files to remove even if none replaces them. Nothing else is ever removed.</param>
    public void Commit(IEnumerable<string> obsolete)
    {
        string[] staged = ListStaged();
        var done = new Stack<Move>();
        try
        {
            foreach (string name in staged.Union(obsolete))
            {
                if (File.Exists(Path.Combine(Root, name)))
                {
                    done.Push(MoveFile(name, from: Root, to: Replaced));
                }
            }

            foreach (string name in staged)
            {
                done.Push(MoveFile(name, from: Staging, to: Root));
            }
        }
        catch
        {
            while (done.TryPop(out var move))
            {
                File.Move(move.To, move.From);
            }

            throw;
        }
    }

    public void Dispose()
    {
        Directory.Delete(hidden, recursive: true);
        if (isNew && !Directory.EnumerateFileSystemEntries(Root).Any())
        {
            Directory.Delete(Root);
        }
    }

    private static bool IsDiskFault(Exception error) => error switch
    {
        // An error that wraps another, or that Chm raised itself, already says what it means.
        IOException { InnerException: null } or UnauthorizedAccessException => !IsRaisedByChm(error),

        // The runtime reports a file that has grown past the file system's limit as an argument out of range.
        ArgumentOutOfRangeException => error.TargetSite?.DeclaringType == typeof(RandomAccess),
        _ => false,
    };

    private static bool IsRaisedByChm(Exception error) =>
        error.Source is { } assembly && assembly.StartsWith("Chm", StringComparison.Ordinal);

    private static Move MoveFile(string name, string from, string to)
    {
        var move = new Move(Path.Combine(from, name), Path.Combine(to, name));
        CreateFolderOf(move.To);
        File.Move(move.From, move.To);
        return move;
    }

    private static void CreateFolderOf(string file) => Directory.CreateDirectory(Path.GetDirectoryName(file)!);

    private sealed record Move(string From, string To);
}
