using System.Diagnostics;
using System.Text;
using Chm.Reports;

namespace Chm.Cli;

/// <summary>
/// Results go to standard output, and progress, warnings and errors to standard error. Users' text is never read as
/// markup.
/// </summary>
internal sealed class Terminal(Stream output, TextWriter errors, CancellationToken cancellation) : IProgress<string>
{
    // A terminal overwrites its line of progress. A pipe keeps every one, so it gets fewer.
    private static readonly TimeSpan TerminalProgressInterval = TimeSpan.FromSeconds(0.2);
    private static readonly TimeSpan PipeProgressInterval = TimeSpan.FromSeconds(1);

    private readonly Stopwatch sinceProgress = Stopwatch.StartNew();
    private readonly Lock gate = new();
    private int progressWidth;

    public bool IsOutputATerminal { get; init; }

    public bool IsErrorATerminal { get; init; }

    public Stream Output => output;

    public CancellationToken Cancellation => cancellation;

    /// <summary>Writes a line of results.</summary>
    public void Print(string line) => Write(Text.Printable(line) + "\n");

    public void Print(TextTable table) => Write(TableLayout.Render(table, IsOutputATerminal));

    /// <summary>Writes results as they are, control characters included.</summary>
    public void Write(string text)
    {
        lock (gate)
        {
            ClearProgress();
            output.Write(Encoding.UTF8.GetBytes(text));
        }
    }

    /// <summary>Writes a line to standard error.</summary>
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

    /// <summary>Shows progress now and then. It is also where long work notices Ctrl-C.</summary>
    public void Report(string value)
    {
        cancellation.ThrowIfCancellationRequested();
        var interval = IsErrorATerminal ? TerminalProgressInterval : PipeProgressInterval;
        lock (gate)
        {
            if (sinceProgress.Elapsed >= interval)
            {
                ShowProgress(Text.Printable(value) + "…");
                sinceProgress.Restart();
            }
        }
    }

    private void ShowProgress(string line)
    {
        if (!IsErrorATerminal)
        {
            errors.WriteLine(line);
            return;
        }

        ClearProgress();
        errors.Write(line);
        progressWidth = line.Length;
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
