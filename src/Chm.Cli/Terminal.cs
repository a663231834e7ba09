using System.Diagnostics;
using System.Text;
using Chm.Reports;

namespace Chm.Cli;

/// <summary>
/// Results go to standard output, and progress, warnings and errors to standard error. Users' text is never read as
/// markup. A terminal that has been closed is no reason to fail, so what cannot be shown on it is dropped.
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

    /// <summary>Null if the command does not have the process to itself.</summary>
    public StopSignals? Signals { get; init; }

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
            try
            {
                output.Write(Encoding.UTF8.GetBytes(text));
            }
            catch (IOException) when (IsOutputATerminal)
            {
                // Results that cannot reach a file are an error, but nobody is left to read these.
            }
        }
    }

    /// <summary>Writes a line to standard error.</summary>
    public void Say(string message)
    {
        lock (gate)
        {
            ClearProgress();
            WriteError(Text.Printable(message) + errors.NewLine);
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

    private void WriteError(string text)
    {
        try
        {
            errors.Write(text);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // There is nowhere left to report it.
        }
    }

    private void ShowProgress(string line)
    {
        if (!IsErrorATerminal)
        {
            WriteError(line + errors.NewLine);
            return;
        }

        ClearProgress();
        WriteError(line);
        progressWidth = line.Length;
    }

    private void ClearProgress()
    {
        if (progressWidth > 0)
        {
            WriteError($"\r{new string(' ', progressWidth)}\r");
            progressWidth = 0;
        }
    }
}
