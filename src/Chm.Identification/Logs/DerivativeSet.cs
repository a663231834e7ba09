using Chm.Core.Tables;

namespace Chm.Identification.Logs;

/// <summary>
/// Tables with a measured ẋ, streamed so that memory does not grow with their length. Rows are dealt to the folds in
/// turn: row i of a chunk belongs to fold i mod 5.
/// </summary>
internal sealed class DerivativeSet(IReadOnlyList<Table> tables, Dynamics system) : DataSet(tables, system)
{
    private static readonly double[] FoldOfRow =
        [.. Enumerable.Range(0, Table.ChunkRows).Select(row => (double)(row % Folds.Count))];

    private readonly string[] names = [.. system.States.Names(), .. system.Inputs.Names(), .. DerivativeNames(system)];
    private RowSample? sample;

    protected override string Form => "with derivatives";

    public static bool HasDerivatives(Table table, Dynamics system)
    {
        int[] columns = table.Find([.. DerivativeNames(system), .. system.States.Names(), .. system.Inputs.Names()]);
        return columns.Take(system.StateCount).Any(column => column >= 0);
    }

    /// <summary>The sample's columns are x, u, ẋ and the row's fold.</summary>
    public override RowSample ReadSample()
    {
        if (sample is null)
        {
            foreach (var _ in Stream())
            {
                // Streaming draws the sample.
            }
        }

        return sample!;
    }

    /// <summary>The rows of the sample that belong to one fold.</summary>
    public IEnumerable<double[]> SampledRowsIn(int fold) => ReadSample().Rows.Where(row => row[^1] == fold);

    /// <summary>The complete rows, with the columns x, u and ẋ. The first whole pass also draws the sample.</summary>
    public IEnumerable<Chunk> Stream()
    {
        var drawn = sample is null ? new RowSample(names.Length + 1) : null;
        foreach (var table in Tables)
        {
            int[] columns = FindColumns(table);
            foreach (var read in table.StreamComplete(Array.FindAll(columns, column => column >= 0)))
            {
                var chunk = WithAbsentInputs(read, columns);
                drawn?.Add(chunk with { Columns = [.. chunk.Columns, FoldOfRow] });
                yield return chunk;
            }
        }

        sample ??= drawn;
    }

    private static IEnumerable<string> DerivativeNames(Dynamics system) => system.States.Select(x => x.Name + "_dot");

    /// <summary>The column of each name. Only an input may be absent, and only if no column was named for it.</summary>
    private int[] FindColumns(Table table)
    {
        int[] columns = table.Find(names);
        for (int i = 0; i < names.Length; i++)
        {
            bool isInput = i >= System.StateCount && i < System.StateCount + System.InputCount;
            bool mayBeAbsent = isInput && !table.Options.Columns.ContainsKey(names[i]);
            if (columns[i] < 0 && !mayBeAbsent)
            {
                throw table.NoColumn(names[i]);
            }
        }

        return columns;
    }

    /// <summary>Gives each input that the table lacks a column at its nominal value.</summary>
    private Chunk WithAbsentInputs(Chunk read, int[] columns)
    {
        double[][] values = new double[names.Length][];
        int next = 0;
        for (int i = 0; i < names.Length; i++)
        {
            values[i] = columns[i] >= 0
                ? read.Columns[next++]
                : [.. Enumerable.Repeat(System.NominalInput[i - System.StateCount], read.Count)];
        }

        return read with { Columns = values };
    }
}
