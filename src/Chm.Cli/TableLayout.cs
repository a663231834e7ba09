using Chm.Reports;
using Spectre.Console;
using Cell = Spectre.Console.Text;
using Text = Chm.Core.Text;

namespace Chm.Cli;

/// <summary>Lays a table out as lines of text. Its cells are never read as markup.</summary>
internal static class TableLayout
{
    // Wide enough that no cell wraps in a file or a pipe.
    private const int PipeWidth = 400;

    // A terminal that reports no more columns than this is taken not to know its width.
    private const int ImplausibleWidth = 20;

    public static string Render(TextTable table, bool forTerminal)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        ConsoleInto(text, forTerminal).Write(Grid(table));
        string[] lines = text.ToString().TrimEnd().Split('\n');
        return string.Concat(lines.Select(line => line.TrimEnd() + "\n"));
    }

    private static IAnsiConsole ConsoleInto(StringWriter text, bool forTerminal)
    {
        bool isStyled = forTerminal && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(text),
            Ansi = isStyled ? AnsiSupport.Yes : AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        bool knowsWidth = forTerminal && Console.WindowWidth > ImplausibleWidth;
        console.Profile.Width = knowsWidth ? Console.WindowWidth : PipeWidth;
        return console;
    }

    private static Table Grid(TextTable table)
    {
        var grid = new Table { Border = TableBorder.Simple };
        foreach (var (column, header) in table.Headers.Index())
        {
            var title = new Cell(Text.Printable(header), new Style(decoration: Decoration.Bold));
            grid.AddColumn(new TableColumn(title) { Alignment = column == 0 ? Justify.Left : Justify.Right });
        }

        foreach (string[] row in table.Rows)
        {
            grid.AddRow(row.Select(cell => new Cell(Text.Printable(cell))));
        }

        return grid;
    }
}
