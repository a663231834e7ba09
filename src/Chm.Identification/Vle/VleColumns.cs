using Chm.Core.Tables;

namespace Chm.Identification.Vle;

/// <summary>Where a table has x, y, T and P. Null stands for a column that it lacks.</summary>
internal sealed record VleColumns(int? X, int? Y, int? T, int? P)
{
    /// <summary>The column of x, or else that of y.</summary>
    public int? Fraction => X ?? Y;

    public bool HasAll => X is not null && Y is not null && T is not null && P is not null;

    public static VleColumns Find(Table table)
    {
        string[] names = ["x", "y", "T", "P"];
        int?[] found = Array.ConvertAll(table.Find(names, names), column => column >= 0 ? column : (int?)null);
        return new VleColumns(X: found[0], Y: found[1], T: found[2], P: found[3]);
    }

    /// <summary>Reads these columns. One that is absent reads as empty cells.</summary>
    public VleCells Load(Table table)
    {
        int[] present = [.. new[] { X, Y, T, P }.OfType<int>()];
        var chunk = table.Load(present);
        double[]? x = Values(X), y = Values(Y), t = Values(T), p = Values(P);
        var rows = new Measurement[chunk.Count];
        for (int r = 0; r < rows.Length; r++)
        {
            rows[r] = new Measurement(Cell(x, r), Cell(y, r), Cell(t, r), Cell(p, r));
        }

        return new VleCells(rows, chunk.Lines);

        double[]? Values(int? column) => column is { } index ? chunk.Columns[Array.IndexOf(present, index)] : null;
    }

    private static double Cell(double[]? column, int row) => column?[row] ?? double.NaN;
}

/// <summary>A table's rows in its own units, with NaN for an empty cell, and each row's line in its file.</summary>
internal sealed record VleCells(Measurement[] Rows, long[] Lines);
