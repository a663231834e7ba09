using Chm.Cli.Output;
using Chm.Core.Tables;

namespace Chm.Cli.Scenarios;

/// <summary>The <c>data</c> section: the training and validation tables, from files or generated.</summary>
internal sealed class DataSection
{
    private static readonly Role Training = new("train", FirstNumber: 0);
    private static readonly Role Validating = new("validate", FirstNumber: 1);

    private readonly Node[] layers;
    private readonly Func<Node, int, Table>? generate;
    private readonly TableOptions options;

    /// <param name="layers">The section, after any section of a model that overrides it key by key.</param>
    /// <param name="keys">The keys that this kind of scenario allows.</param>
    /// <param name="generate">Makes a table from its description and a number that differs for each table.</param>
    public DataSection(Node[] layers, IReadOnlyList<string> keys, Func<Node, int, Table>? generate = null)
    {
        foreach (var layer in layers)
        {
            layer.Allow(keys);
        }

        this.layers = layers;
        this.generate = generate;
        options = ReadOptions();

        var train = this[Training.Key] ?? layers[^1].Require(Training.Key, "the file to fit, or a list of files");
        Train = Open(train, Training);
        Validation = this[Validating.Key] is { } validate ? Open(validate, Validating) : [];
        if (Train.Length == 0)
        {
            throw train.Error("the list of training data is empty. Name at least one file.");
        }
    }

    public Table[] Train { get; }

    public Table[] Validation { get; }

    /// <summary>The value of a key, from the first layer that has it.</summary>
    public Node? this[string key] => layers.Select(layer => layer[key]).FirstOrDefault(node => node is not null);

    /// <summary>Refuses a name under <c>columns</c> that nothing reads.</summary>
    public void RequireColumnNames(string[] known)
    {
        foreach (var (name, node) in this["columns"]?.Entries() ?? [])
        {
            node.Guard(() => known.Find(name, "name that is read from the data"));
        }
    }

    /// <summary>Prints how each table was read, and which of its columns each name was found in.</summary>
    public void Describe(Terminal terminal, string[] names, params string[] synonyms)
    {
        Describe(terminal, Training, Train, names, synonyms);
        Describe(terminal, Validating, Validation, names, synonyms);
    }

    /// <summary>Adds the tables that came from no file to the results.</summary>
    public void SaveGenerated(Results results)
    {
        SaveGenerated(results.Folder, Training, Train);
        SaveGenerated(results.Folder, Validating, Validation);
    }

    private static void Describe(Terminal terminal, Role role, Table[] tables, string[] names, string[] synonyms)
    {
        foreach (var table in tables)
        {
            int[] columns = table.Find(names, synonyms);
            int[] found = columns.IndicesWhere(column => column >= 0);
            terminal.Print($"{role.Key}: {table.Source} ({table.Describe()})");
            terminal.Print("  " + Text.List(found.Select(i => $"{names[i]} ← {ColumnLabel(table, columns[i])}")));
        }
    }

    private static string ColumnLabel(Table table, int column)
    {
        string label = $"column {column + 1}";
        return column < table.Headers.Count ? $"{label} {Text.Quote(table.Headers[column])}" : label;
    }

    private static void SaveGenerated(OutputFolder folder, Role role, Table[] tables)
    {
        foreach (var (i, table) in tables.Index())
        {
            if (table is MemoryTable)
            {
                string name = tables.Length > 1 ? $"{role.Key}-{i + 1}" : role.Key;
                using var file = File.Create(folder.Stage($"data/{name}.csv"));
                CsvWriter.Write(file, table);
            }
        }
    }

    private TableOptions ReadOptions() => new()
    {
        Columns = this["columns"]?.Map(node => node.String()) ?? [],
        Missing = [.. this["missing"]?.Items().Select(node => node.TextOrNull() ?? "") ?? []],
        DecimalMark = this["decimal_mark"]?.OneOf([".", ","]).Single(),
        DateOrder = this["date_order"]?.Word<DateOrder>() ?? default,
        ClockBack = this["clock_back"]?.Word<ClockBack>() ?? default,
        Sheet = this["sheet"]?.String(),
        Encoding = this["encoding"]?.String(),
    };

    private Table[] Open(Node sources, Role role) =>
        [.. sources.Items().Select((source, position) => Open(source, role.NumberOf(position)))];

    private Table Open(Node source, int number)
    {
        if (source.IsMap && generate is not null)
        {
            return source.Guard(() => generate(source, number));
        }

        return layers[0].Guard(() => Table.Read(source.ExistingFile(), options));
    }

    /// <summary>What a list of tables is for.</summary>
    private sealed record Role(string Key, int FirstNumber)
    {
        /// <summary>Even for training and odd for validation, so that a table added to one renumbers none.</summary>
        public int NumberOf(int position) => FirstNumber + (2 * position);
    }
}
