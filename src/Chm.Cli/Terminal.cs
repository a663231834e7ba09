using System.Diagnostics;
using System.Text;
using Chm.Reports;
using Spectre.Console;
using Text = Chm.Core.Text;

namespace Chm.Cli;

/// <summary>Results go to standard output, and progress, warnings and errors to standard error. Users' text is never read as markup.</summary>
internal sealed class Terminal(Stream output, TextWriter errors, CancellationToken cancellation) : IProgress<string>
{
    private readonly Stopwatch sinceProgress = Stopwatch.StartNew();
    private readonly Lock gate = new();
    private int progressWidth;

    public bool IsOutputATerminal { get; init; }

    public bool IsErrorATerminal { get; init; }

    public Stream Output => output;

    public CancellationToken Cancellation => cancellation;

    public void Print(string line) => Write(Text.Printable(line) + "\n");

    public void Print(TextTable table)
    {
        using var text = new StringWriter(CultureInfo.InvariantCulture);
        bool styled = IsOutputATerminal && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(text),
            Ansi = styled ? AnsiSupport.Yes : AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        console.Profile.Width = IsOutputATerminal && Console.WindowWidth > 20 ? Console.WindowWidth : 400;
        var grid = new Table { Border = TableBorder.Simple };
        foreach (var (i, header) in table.Headers.Index())
        {
            grid.AddColumn(new TableColumn(new Spectre.Console.Text(Text.Printable(header), new Style(decoration: Decoration.Bold))) { Alignment = i == 0 ? Justify.Left : Justify.Right });
        }

        foreach (string[] row in table.Rows)
        {
            grid.AddRow(row.Select(cell => new Spectre.Console.Text(Text.Printable(cell))));
        }

        console.Write(grid);
        Write(string.Concat(text.ToString().TrimEnd().Split('\n').Select(line => line.TrimEnd() + "\n")));
    }

    public void Write(string text)
    {
        lock (gate)
        {
            ClearProgress();
            output.Write(Encoding.UTF8.GetBytes(text));
        }
    }

    public void Say(string message)
    {
        lock (gate)
        {
            ClearProgress();
            errors.WriteLine(Text.Printable(message));
        }
    }

    public void Warn(IEnumerable<Warning> warnings)
    {
        foreach (var warning in warnings)
        {
            Say($"warning ({warning.Code}): {warning.Message}");
        }
    }

    /// <summary>Shows progress in place on a terminal, and now and then in a pipe. It is also where long work notices Ctrl-C.</summary>
    public void Report(string value)
    {
        cancellation.ThrowIfCancellationRequested();
        lock (gate)
        {
            if (sinceProgress.Elapsed.TotalSeconds >= (IsErrorATerminal ? 0.2 : 1))
            {
                string line = Text.Printable(value) + "…";
                ClearProgress();
                errors.Write(IsErrorATerminal ? line : line + errors.NewLine);
                progressWidth = IsErrorATerminal ? line.Length : 0;
                sinceProgress.Restart();
            }
        }
    }

    private void ClearProgress()
    {
        if (progressWidth > 0)
        {
            errors.Write($"\r{new string(' ', progressWidth)}\r");
            progressWidth = 0;
        }
    }
}
