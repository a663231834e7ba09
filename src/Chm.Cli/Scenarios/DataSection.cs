using Chm.Cli.Output;
using Chm.Core.Tables;

namespace Chm.Cli.Scenarios;

/// <summary>The <c>data</c> section: the training and validation tables, from files or generated.</summary>
internal sealed class DataSection
{
    private readonly Node[] layers;

    /// <param name="layers">The section, after any section of a model that overrides it key by key.</param>
    /// <param name="keys">The keys that this kind of scenario allows.</param>
    /// <param name="generate">Makes a table from its description and a number that differs from table to table.</param>
    public DataSection(Node[] layers, string keys, Func<Node, int, Table>? generate = null)
    {
        this.layers = [.. layers.Select(layer => layer.Allow(keys))];
        var options = new TableOptions
        {
            Columns = this["columns"]?.Map(node => node.String()) ?? [],
            Missing = [.. this["missing"]?.Items().Select(node => node.TextOrNull() ?? "") ?? []],
            DecimalMark = this["decimal_mark"]?.OneOf(". ,")[0],
            DateOrder = this["date_order"]?.Word<DateOrder>() ?? default,
            ClockBack = this["clock_back"]?.Word<ClockBack>() ?? default,
            Sheet = this["sheet"]?.String(),
            Encoding = this["encoding"]?.String(),
        };
        var train = this["train"] ?? layers[^1].Require("train", "the file to fit, or a list of files");
        (Train, Validation) = (Open(train, 0), this["validate"] is { } validate ? Open(validate, 1) : []);
        if (Train.Length == 0)
        {
            throw train.Error("the list of training data is empty. Name at least one file.");
        }

        Table[] Open(Node sources, int role) => [.. sources.Items().Select((source, i) => source.IsMap && generate is not null
            ? source.Guard(() => generate(source, (2 * i) + role))
            : layers[0].Guard(() => Table.Read(source.ExistingFile(), options)))];
    }

    public Table[] Train { get; }

    public Table[] Validation { get; }

    public Node? this[string key] => layers.Select(layer => layer[key]).FirstOrDefault(node => node is not null);

    /// <summary>Refuses a name under <c>columns</c> that nothing reads.</summary>
    public void RequireColumnNames(string[] known) => this["columns"]?.Entries().ToList().ForEach(entry => entry.Node.Guard(() => known.Find(entry.Name, "name that is read from the data")));

    public void Describe(Terminal terminal, string[] names, params string[] synonyms)
    {
        foreach (var (role, table) in Train.Select(table => ("train", table)).Concat(Validation.Select(table => ("validate", table))))
        {
            var found = names.Zip(table.Find(names, synonyms)).Where(column => column.Second >= 0);
            terminal.Print($"{role}: {table.Source} ({table.Describe()})");
            terminal.Print("  " + Text.List(found.Select(column => $"{column.First} ← column {column.Second + 1}{(table.Headers.ElementAtOrDefault(column.Second) is { } header ? " " + Text.Quote(header) : "")}")));
        }
    }

    public void SaveGenerated(Results results)
    {
        foreach (var (role, tables) in new[] { ("train", Train), ("validate", Validation) })
        {
            foreach (var (i, table) in tables.Index().Where(entry => entry.Item is MemoryTable))
            {
                using var file = File.Create(results.Folder.Stage($"data/{role}{(tables.Length > 1 ? $"-{i + 1}" : "")}.csv"));
                CsvWriter.Write(file, table);
            }
        }
    }
}
