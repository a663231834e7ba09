using Chm.Core.Numerics;
using Chm.Core.Tables;

namespace Chm.Identification.Koopman;

/// <summary>Tables with ẋ, streamed so that memory does not grow with their length. Row i belongs to fold i mod 5.</summary>
internal sealed class DerivativeData(IReadOnlyList<Table> tables, Dynamics system) : DynamicData(tables, system)
{
    private const int BlockRows = 256;

    private static readonly double[] FoldOfRow = [.. Enumerable.Range(0, Table.ChunkRows).Select(r => (double)(r % FoldedMoments.Folds))];

    private RowSample? sample;

    /// <summary>Its columns are x, u, ẋ and the row's fold.</summary>
    public override RowSample Sample
    {
        get
        {
            _ = sample is null ? Chunks().Count() : 0;
            return sample!;
        }
    }

    public override FoldedMoments[] Sum(Regression[] regressions, int window, bool folded = false, IProgress<string>? progress = null)
    {
        int count = folded ? FoldedMoments.Folds : 1;
        var totals = Array.ConvertAll(regressions, _ => new FoldedMoments());
        long rows = 0;
        Workers.Reduce(Chunks(), CreateWorker, parts =>
        {
            foreach (var (total, folds) in totals.Zip(parts))
            {
                for (int fold = 0; fold < count; fold++)
                {
                    total.Add((fold, fold), folds[fold]);
                }
            }

            progress?.Report($"Fitting: {rows += (long)parts[0].Sum(part => part.Rows)} rows");
        });
        return totals;

        Func<Chunk, Moments[][]> CreateWorker()
        {
            DerivativeBlock[]? blocks = null;
            var parts = Array.ConvertAll(regressions, regression => Enumerable.Range(0, count).Select(_ => regression.NewMoments()).ToArray());
            int capacity = 0;
            return chunk =>
            {
                if (Math.Min(BlockRows, (chunk.Count / count) + 1) is int needed && needed > capacity)
                {
                    (capacity, blocks) = (needed, Array.ConvertAll(regressions, regression => new DerivativeBlock(regression, needed)));
                }

                foreach (var (block, folds) in blocks!.Zip(parts))
                {
                    for (int fold = 0; fold < count; fold++)
                    {
                        folds[fold].Clear();
                        for (int first = fold; first < chunk.Count; first += count * BlockRows)
                        {
                            block.Load(chunk, first, count).AddTo(folds[fold]);
                        }
                    }
                }

                return parts;
            };
        }
    }

    /// <summary>
    /// Only the states' rates are judged. They are what predictions use, and the error of the highest lifted terms, which no
    /// residual in the basis can remove, would drown them.
    /// </summary>
    public override (double Sum, double Count) Errors(Dynamics model, int fold, double horizon)
    {
        int n = System.StateCount, width = n + System.InputCount, count = 0;
        double[] rate = new double[n];
        double sum = 0;
        foreach (double[] row in Sample.Rows.Where(row => row[^1] == fold))
        {
            model.Rate(row, row.AsSpan(n..width), model.Coefficients, rate);
            for (int s = 0; s < n; s++, count++)
            {
                sum += (rate[s] - row[width + s]) / model.StateScale[s] is var error ? error * error : 0;
            }
        }

        return (sum, count);
    }

    public override IRowBlock[] SampleBlocks(Regression regression, int window)
    {
        var rows = Sample.Thin(1000);
        return [new DerivativeBlock(regression, rows.Count).Load(rows)];
    }

    // The first complete pass also draws the sample.
    private IEnumerable<Chunk> Chunks()
    {
        int n = System.StateCount, m = System.InputCount;
        string[] names = [.. System.States.Names(), .. System.Inputs.Names(), .. System.States.Select(x => x.Name + "_dot")];
        var drawn = sample is null ? new RowSample(names.Length + 1) : null;
        foreach (var table in Tables)
        {
            int[] columns = table.Find(names), present = columns.IndicesWhere(column => column >= 0);
            if (Enumerable.Range(0, names.Length).FirstOrDefault(i => columns[i] < 0 && (i < n || i >= n + m || table.Options.Columns.ContainsKey(names[i])), -1) is >= 0 and int absent)
            {
                throw table.NoColumn(names[absent]);
            }

            foreach (var read in table.StreamComplete([.. present.Select(i => columns[i])]))
            {
                var chunk = read with { Columns = [.. names.Select((_, i) => Array.IndexOf(present, i) is >= 0 and int at ? read.Columns[at] : [.. Enumerable.Repeat(System.NominalInput[i - n], read.Count)])] };
                drawn?.Add(chunk with { Columns = [.. chunk.Columns, FoldOfRow] });
                yield return chunk;
            }
        }

        sample ??= drawn;
    }
}
