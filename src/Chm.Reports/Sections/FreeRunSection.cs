using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Dynamic;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Identification.Trajectories.Simulation;
using Chm.Reports.Figures;

namespace Chm.Reports.Sections;

/// <summary>The runs of a fit and its baselines over some logs, with a figure for each log.</summary>
/// <param name="evidence">The models and their runs.</param>
/// <param name="runsOf">Picks a model's runs on these logs.</param>
/// <param name="purpose">What the logs were for, as a word for headings and file names.</param>
internal sealed class FreeRunSection(LogEvidence evidence, Func<JudgedModel, Trajectory[]> runsOf, string purpose)
{
    // These keep the report quick to make and to read, however much data there is.
    private const int MostEpisodesDrawn = 3;
    private const int MostInputsDrawn = 3;
    private const int MostRowsDrawn = 1200;

    /// <summary>The view extends past the readings by at most this share of their span.</summary>
    private const double ViewMargin = 0.5;

    /// <summary>A signal that is read on less than this share of the rows gets larger marks.</summary>
    private const double SparseShare = 0.25;

    private const int PanelHeight = 230;

    private static readonly Style ReadingStyle = Style.Data with { Color = 0xAAAAAA, Mark = Mark.Dots, Width = 1.3f };
    private static readonly Style SparseStyle = Style.Data with { Label = "sampled" };
    private static readonly Style LeftOutStyle = new("left out", Palette.Blue, Mark.Rings, Width: 1.7f);
    private static readonly Style InputStyle = new("", Palette.Charcoal, Width: 1.2f);

    private readonly HybridModel model = evidence.Hybrid.Result.Model;

    private string TimeLabel => $"t ({Log.Symbol(model.TimeUnit)})";

    public static void Write(Page page, LogEvidence evidence)
    {
        string start = evidence.WarmUpRows > 1
            ? $"Each model gets the inputs, and takes its start from the first {evidence.WarmUpRows} rows, "
                + "which are not scored."
            : "Each model gets the first row and the inputs, and no later reading.";
        new FreeRunSection(evidence, judged => judged.Validation, "validation").Write(page, start);
        new FreeRunSection(evidence, judged => judged.Training, "training")
            .Write(page, "Each model gets the inputs, and runs freely from a fitted start.");
    }

    /// <summary>Some of the values, evenly spread, so that a long log draws quickly.</summary>
    private static void Draw(Panel panel, Style style, LoggedRun log, int[] rows, Func<int, double> value)
    {
        int[] shown = [.. Statistics.Spread(rows.Length, MostRowsDrawn).Select(index => rows[index])];
        panel.Add(style, shown, row => log.Time[row], value);
    }

    private void Write(Page page, string start)
    {
        var logs = runsOf(evidence.Hybrid).Select(run => run.Segment.Log).Distinct();
        var episodes = logs.GroupBy(log => log.Episode).Take(MostEpisodesDrawn).ToList();
        if (episodes.Count == 0)
        {
            return;
        }

        page.Subheading($"Free runs on the {purpose} logs");
        page.Paragraph(evidence.Segmentation.Restarts ? Restarts() : start);
        foreach (var (index, episode) in episodes.Index())
        {
            page.Figure(EpisodeFigure(index, [.. episode]));
        }
    }

    private string Restarts()
    {
        var segments = runsOf(evidence.Hybrid).Select(run => run.Segment);
        double length = Statistics.Median(segments.Select(segment => segment.Duration + segment.Log.Step));
        return "The plant is unstable, so no model can follow it through a whole log. Each run is restarted about "
            + $"every {Text.Number(length, 2)} {Log.Symbol(model.TimeUnit)}, from a state fitted to that stretch.";
    }

    private Figure EpisodeFigure(int index, LoggedRun[] logs)
    {
        bool IsRead(int signal) => logs.Any(log => log.Reads(signal));
        var readFirst = Enumerable.Range(0, model.Signals.Count).OrderByDescending(IsRead);
        int[] signals = [.. readFirst.Take(KoopmanSection.MostStates)];
        var inputs = Enumerable.Range(0, Math.Min(model.InputCount, MostInputsDrawn));
        Panel[] panels =
        [
            .. signals.Select(signal => SignalPanel(signal, logs)),
            .. inputs.Select(input => InputPanel(input, logs)),
        ];

        string caption = $"Free runs on {Path.GetFileName(logs[0].Source)}.";
        string[] hidden = [.. signals.Where(signal => !IsRead(signal)).Select(signal => model.Signals[signal].Name)];
        if (hidden.Length > 0 && model.Learned.Basis.Count > 0)
        {
            caption += $" No sensor reads {Text.List(hidden)}. A residual can change what a hidden state means while "
                + "it improves the readings, so take hidden states from the physics.";
        }

        return new Figure($"free-run-{purpose}-{index + 1}", caption, panels, Columns: 1, PanelHeight);
    }

    private Panel SignalPanel(int signal, LoggedRun[] logs)
    {
        var panel = EmptyPanel(signal, logs);
        foreach (var log in logs.Where(log => log.Reads(signal)))
        {
            int[] rows = log.ReadRows(signal);
            var style = rows.Length < SparseShare * log.Rows ? SparseStyle : ReadingStyle;
            Draw(panel, style, log, rows, row => log.Readings[signal][row]);
        }

        foreach (var spoiled in evidence.Spoiled.Where(found => found.Signal == signal && found.AreLeftOut))
        {
            if (logs.Any(log => log.Lines == spoiled.Log.Lines))
            {
                Draw(panel, LeftOutStyle, spoiled.Log, [.. spoiled.Rows], row => spoiled.Log.Readings[signal][row]);
            }
        }

        foreach (var (position, judged) in evidence.Models.Index())
        {
            var style = Style.Nth(position + 1, judged.Result.Role.Name()) with { Width = 2 };
            var runs = new RunIndex(runsOf(judged));
            foreach (var log in logs)
            {
                double[] values = runs.Signal(log, signal);
                Draw(panel, style, log, [.. Enumerable.Range(0, values.Length)], row => values[row]);
            }
        }

        return panel;
    }

    /// <summary>A panel whose view keeps to the readings, so that a runaway model cannot flatten them.</summary>
    private Panel EmptyPanel(int signal, LoggedRun[] logs)
    {
        var variable = model.Signals[signal];
        double[] readings = [.. logs.SelectMany(log => log.Readings[signal]).Where(double.IsFinite)];
        bool varies = readings.Length > 0 && readings.Min() < readings.Max();
        double low = varies ? readings.Min() : variable.Low - variable.HalfRange;
        double high = varies ? readings.Max() : variable.High + variable.HalfRange;
        return new Panel(TimeLabel, readings.Length > 0 ? variable.Label : $"{variable.Label}, hidden")
        {
            YLimits = new(double.Lerp(low, high, -ViewMargin), double.Lerp(low, high, 1 + ViewMargin)),
        };
    }

    private Panel InputPanel(int input, LoggedRun[] logs)
    {
        var panel = new Panel(TimeLabel, model.Inputs[input].Label);
        foreach (var log in logs)
        {
            Draw(panel, InputStyle, log, [.. Enumerable.Range(0, log.Rows)], row => log.Inputs[input][row]);
        }

        return panel;
    }
}
