namespace Chm.Core.Tables;

/// <summary>Named columns of numbers, from a file or from arrays. A file is read only as its columns are asked for.</summary>
public abstract class Table
{
    /// <summary>Rows to a chunk: enough to keep a core busy, few enough to stay off the large-object heap.</summary>
    internal const int ChunkRows = 5120;

    private readonly List<Warning> warnings = [];

    private protected Table(string source, TableOptions options) => (Source, Options) = (source, options);

    /// <summary>The header texts, or an empty list if there is no header.</summary>
    public IReadOnlyList<string> Headers => HeaderRows.Count > 0 ? HeaderRows[0] : [];

    /// <summary>What reading has left out so far, and why.</summary>
    public IReadOnlyList<Warning> Warnings
    {
        get
        {
            lock (warnings)
            {
                return [.. warnings];
            }
        }
    }

    /// <summary>The file's path, or a stand-in for messages.</summary>
    internal string Source { get; }

    internal TableOptions Options { get; }

    internal abstract int Width { get; }

    private protected abstract IReadOnlyList<string[]> HeaderRows { get; }

    /// <summary>Opens a CSV, TSV, white-space-separated or Excel file, telling its encoding, separator and header from its contents.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">What the file cannot say for itself.</param>
    /// <exception cref="InputException">The file is missing, holds no table, or is ambiguous.</exception>
    public static Table Read(string path, TableOptions? options = null) => FileTable.Open(path, options ?? new TableOptions());

    /// <summary>Copies columns of equal length. NaN means "no reading".</summary>
    /// <param name="columns">Each column's name and values.</param>
    public static Table FromColumns(IReadOnlyDictionary<string, double[]> columns) => new MemoryTable("table", [.. columns.Keys], [.. columns.Values.Select(c => c.ToArray())]);

    /// <summary>Reads one column, matching its name without regard to case, spaces or a bracketed unit. NaN means "no reading".</summary>
    /// <param name="name">The name.</param>
    public double[] Column(string name) => Load(Require([name])).Columns[0];

    /// <summary>The column of each name, or −1. The names in <paramref name="synonyms"/> also match their usual spellings.</summary>
    internal int[] Find(IReadOnlyList<string> names, params string[] synonyms) => new ColumnMatcher(HeaderRows, Width, Options.Columns, Source).Match(names, synonyms);

    internal int[] Require(IReadOnlyList<string> names, params string[] synonyms)
    {
        int[] columns = Find(names, synonyms);
        return Array.IndexOf(columns, -1) is >= 0 and int absent ? throw NoColumn(names[absent]) : columns;
    }

    internal InputException NoColumn(string name, string alternative = "")
    {
        string wanted = Options.Columns.GetValueOrDefault(name, name);
        return Error(0, (Headers.Count == 0
            ? $"there is no header, so the column {Text.Quote(name)} cannot be found. Give each column's number under 'columns', as in {{{name}: 1}}."
            : $"there is no column {Text.Quote(wanted)}; the columns are {Text.List(Headers.Select(h => Text.Quote(h)))}. Rename one, or say which it is under 'columns', as in {{{name}: header or number}}.") + $" {alternative}".TrimEnd());
    }

    /// <summary>An error at a line; 0 stands for the header.</summary>
    internal virtual InputException Error(long line, string cause) => new(cause, Source, line);

    /// <summary>The unit that the header or the units row gives a column, or an empty string.</summary>
    internal virtual string UnitOf(int column) => "";

    /// <summary>Seconds since the first row, if the column holds dates or times of day; null if it holds numbers.</summary>
    internal virtual double[]? Stamps(int column) => null;

    /// <summary>What was understood of the file's form.</summary>
    internal virtual string Describe() => "in memory";

    /// <summary>Streams the given columns. Memory does not grow with the number of rows.</summary>
    internal abstract IEnumerable<Chunk> Stream(int[] columns);

    internal Chunk Load(int[] columns)
    {
        var chunks = new List<Chunk>();
        foreach (var chunk in Stream(columns))
        {
            chunks.Add(chunk);
            if (chunks.Count % 100 == 0)
            {
                SizeLimits.RequireMemory(32.0 * (columns.Length + 1) * ChunkRows * chunks.Count, $"Holding {Source}", "Use fewer rows.");
            }
        }

        return Chunk.Join(chunks, columns.Length);
    }

    /// <summary>Records, once, that some rows were not used as they stand.</summary>
    internal void NoteRows(string code, long count, long firstLine, string what)
    {
        var warning = new Warning(code, $"{Source}:{firstLine}: {(count == 1 ? "this row" : $"this row and {count - 1} more")} {what}.");
        lock (warnings)
        {
            if (count > 0 && !warnings.Contains(warning))
            {
                warnings.Add(warning);
            }
        }
    }

    internal void NoteRows(string code, long[] lines, Func<int, bool> applies, string what)
    {
        int[] rows = [.. Enumerable.Range(0, lines.Length).Where(applies)];
        NoteRows(code, rows.Length, rows.Length > 0 ? lines[rows[0]] : 0, what);
    }

    /// <summary>Streams the rows that have a reading in each of the columns, and notes how many do not.</summary>
    internal IEnumerable<Chunk> StreamComplete(int[] columns)
    {
        long dropped = 0, first = 0, kept = 0;
        foreach (var chunk in Stream(columns))
        {
            var complete = chunk.Complete();
            first = first == 0 && complete.Count < chunk.Count ? chunk.Lines.Except(complete.Lines).First() : first;
            (dropped, kept) = (dropped + chunk.Count - complete.Count, kept + complete.Count);
            yield return complete;
        }

        NoteRows("rows-dropped", dropped, first, "had a missing reading and went unused");
        if (kept == 0)
        {
            throw Error(first, "no row has a reading in every column that is needed. Check the columns and the 'missing' values.");
        }
    }

    internal Chunk LoadComplete(int[] columns) => Chunk.Join([.. StreamComplete(columns)], columns.Length);
}
