namespace Chm.Core.Tables;

/// <summary>
/// Named columns of numbers, from a file or from arrays. A file is read only as its columns are asked for.
/// </summary>
public abstract class Table
{
    /// <summary>Rows to a chunk: enough to keep a core busy, few enough to stay off the large-object heap.</summary>
    internal const int ChunkRows = 5120;

    // About half a million rows. A smaller table is no threat to memory.
    private const int ChunksPerMemoryCheck = 100;

    // Eight bytes in a chunk, eight in the joined table, and room for two more copies by the caller.
    private const double BytesPerLoadedCell = 32;

    private readonly List<Warning> warnings = [];

    private protected Table(string source, TableOptions options)
    {
        Source = source;
        Options = options;
    }

    /// <summary>The header texts, or an empty list if there is no header.</summary>
    public IReadOnlyList<string> Headers => HeaderRows.Count > 0 ? HeaderRows[0] : [];

    /// <summary>What reading has left out so far, and why; for a table of predictions, any doubts about them.</summary>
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

    /// <summary>The number of columns.</summary>
    internal abstract int Width { get; }

    /// <summary>The rows that may hold the columns' names, the likeliest first.</summary>
    private protected abstract IReadOnlyList<string[]> HeaderRows { get; }

    /// <summary>
    /// Opens a CSV, TSV, white-space-separated or Excel file, telling its encoding, separator and header from its
    /// contents.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="options">What the file cannot say for itself.</param>
    /// <exception cref="InputException">The file is missing, holds no table, or is ambiguous.</exception>
    public static Table Read(string path, TableOptions? options = null) =>
        FileTable.Open(path, options ?? new TableOptions());

    /// <summary>Copies columns of equal length. NaN means "no reading".</summary>
    /// <param name="columns">Each column's name and values.</param>
    public static Table FromColumns(IReadOnlyDictionary<string, double[]> columns)
    {
        double[][] copies = [.. columns.Values.Select(values => values.ToArray())];
        return new MemoryTable("table", [.. columns.Keys], copies);
    }

    /// <summary>
    /// Reads one column, matching its name without regard to case, spaces or a bracketed unit. NaN means "no reading".
    /// </summary>
    /// <param name="name">The name.</param>
    public double[] Column(string name) => Load(Require([name])).Columns[0];

    /// <summary>
    /// The column of each name, or −1. The names in <paramref name="synonyms"/> also match their usual spellings.
    /// </summary>
    internal int[] Find(IReadOnlyList<string> names, params string[] synonyms) =>
        new ColumnMatcher(names, synonyms, Options.Columns, Source).Match(HeaderRows, Width);

    /// <summary>As <see cref="Find"/>, but a name without a column is an error.</summary>
    internal int[] Require(IReadOnlyList<string> names, params string[] synonyms)
    {
        int[] columns = Find(names, synonyms);
        int absent = Array.IndexOf(columns, ColumnMatcher.NotFound);
        if (absent >= 0)
        {
            throw NoColumn(names[absent]);
        }

        return columns;
    }

    /// <summary>Streams the given columns. Memory does not grow with the number of rows.</summary>
    internal abstract IEnumerable<Chunk> Stream(int[] columns);

    /// <summary>Streams the rows that have a reading in each of the columns, and notes how many do not.</summary>
    internal IEnumerable<Chunk> StreamComplete(int[] columns)
    {
        long kept = 0;
        long dropped = 0;
        long firstDroppedLine = 0;
        foreach (var chunk in Stream(columns))
        {
            var complete = chunk.Complete();
            if (dropped == 0 && complete.Count < chunk.Count)
            {
                firstDroppedLine = chunk.Lines.Except(complete.Lines).First();
            }

            kept += complete.Count;
            dropped += chunk.Count - complete.Count;
            yield return complete;
        }

        NoteRows("rows-dropped", dropped, firstDroppedLine, "had a missing reading and went unused");
        if (kept == 0)
        {
            throw Error(
                firstDroppedLine,
                "no row has a reading in every column that is needed. Check the columns and the 'missing' values.");
        }
    }

    /// <summary>Reads every row of the given columns into memory.</summary>
    internal Chunk Load(int[] columns)
    {
        int cellsPerRow = columns.Length + 1; // The row's line takes as much as a cell.
        var chunks = new List<Chunk>();
        foreach (var chunk in Stream(columns))
        {
            chunks.Add(chunk);
            if (chunks.Count % ChunksPerMemoryCheck == 0)
            {
                double bytes = BytesPerLoadedCell * cellsPerRow * ChunkRows * chunks.Count;
                SizeLimits.RequireMemory(bytes, $"Holding {Source}", "Use fewer rows.");
            }
        }

        return Chunk.Join(chunks, columns.Length);
    }

    /// <summary>Reads into memory the rows that <see cref="StreamComplete"/> gives.</summary>
    internal Chunk LoadComplete(int[] columns) => Chunk.Join([.. StreamComplete(columns)], columns.Length);

    /// <summary>Whether the column holds dates or times of day, by its first row.</summary>
    internal virtual bool HoldsStamps(int column) => false;

    /// <summary>Reads every row of a column that <see cref="HoldsStamps"/>, as seconds since the first.</summary>
    internal virtual double[] LoadStamps(int column) => throw new NotSupportedException();

    /// <summary>The unit that the header or the units row gives a column, or an empty string.</summary>
    internal virtual string UnitOf(int column) => "";

    /// <summary>What was understood of the file's form.</summary>
    internal virtual string Describe() => "in memory";

    /// <summary>An error at a line; 0 stands for the header.</summary>
    internal virtual InputException Error(long line, string cause) => new(cause, Source, line);

    /// <summary>The error for a name that has no column, with a further remedy if the caller knows one.</summary>
    internal InputException NoColumn(string name, string alternative = "")
    {
        string cause;
        if (Headers.Count == 0)
        {
            cause = $"there is no header, so the column {Text.Quote(name)} cannot be found. "
                + $"Give each column's number under 'columns', as in {{{name}: 1}}.";
        }
        else
        {
            string wanted = Options.Columns.GetValueOrDefault(name, name);
            string present = Text.List(Headers.Select(header => Text.Quote(header)));
            cause = $"there is no column {Text.Quote(wanted)}; the columns are {present}. "
                + $"Rename one, or say which it is under 'columns', as in {{{name}: header or number}}.";
        }

        return Error(0, $"{cause} {alternative}".TrimEnd());
    }

    /// <summary>Adds to <see cref="Warnings"/>, unless the same warning is there already.</summary>
    internal void Note(Warning warning)
    {
        lock (warnings)
        {
            if (!warnings.Contains(warning))
            {
                warnings.Add(warning);
            }
        }
    }

    /// <summary>Records, once, that some rows were not used as they stand. A count of 0 records nothing.</summary>
    internal void NoteRows(string code, long count, long firstLine, string what)
    {
        if (count <= 0)
        {
            return;
        }

        string rows = count == 1 ? "this row" : $"this row and {count - 1} more";
        Note(new Warning(code, $"{Source}:{firstLine}: {rows} {what}."));
    }

    /// <summary>Records the same of the rows for whose index <paramref name="applies"/> holds.</summary>
    internal void NoteRows(string code, long[] lines, Func<int, bool> applies, string what)
    {
        int[] rows = [.. Enumerable.Range(0, lines.Length).Where(applies)];
        if (rows.Length > 0)
        {
            NoteRows(code, rows.Length, lines[rows[0]], what);
        }
    }
}
