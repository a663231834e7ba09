using Chm.Core.Tables.Parsing;

namespace Chm.Core.Tables.Layouts;

/// <summary>A file's first few hundred records, as one separator splits them.</summary>
internal sealed record Head(char Separator, List<HeadRow> Rows)
{
    public const int MostRows = 300;

    // A very wide file gives fewer rows. Long text counts as cells too, so that one huge cell cannot evade the limit.
    private const int MostCells = 200_000;
    private const int CharactersPerCell = 50;

    public static Head Read(Func<TextReader> openText, char separator, string path)
    {
        using var record = new RecordReader(openText(), separator, path);
        var rows = new List<HeadRow>();
        long cells = 0;
        while (rows.Count < MostRows && cells < MostCells && record.Read())
        {
            rows.Add(new HeadRow(record));
            cells += record.Count + (record.Record.Length / CharactersPerCell);
        }

        return new Head(separator, rows);
    }
}
