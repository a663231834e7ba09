using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Identification.Logs;
using Chm.Reports.Figures;

namespace Chm.Reports.Sections;

/// <summary>Free runs of a fit and its baselines over some logs: a table of errors, and a figure per log.</summary>
/// <param name="fit">The fit.</param>
/// <param name="logs">The logs.</param>
/// <param name="purpose">What the logs were for, as a word for headings and file names.</param>
/// <param name="horizon">The time after which a run starts afresh from the readings.</param>
internal sealed class FreeRunSection(KoopmanFit fit, LogSet logs, string purpose, double horizon)
{
    // These keep the report quick to make and to read, however much data there is.
    private const int MostEpisodesRun = 20;
    private const int MostEpisodesDrawn = 3;
    private const int MostInputsDrawn = 3;
    private const int MostRowsDrawn = 1200;

    /// <summary>The integrator's tolerance: finer than a figure or a three-digit cell can show.</summary>
    private const double Tolerance = 1e-6;

    /// <summary>The view extends past the readings by at most this share of their span.</summary>
    private const double ViewMargin = 0.5;

    private const int PanelHeight = 230;

    private static readonly Style ReadingStyle = Style.Data with { Color = 0xAAAAAA, Mark = Mark.Dots, Width = 1.3f };
    private static readonly Style InputStyle = new("", 0x333333, Width: 1.2f);

    private readonly HybridModel model = fit.Model;

    private string TimeSymbol => Log.Symbol(model.TimeUnit);

    private string TimeLabel => $"t ({TimeSymbol})";

    /// <summary>A free run's RMS error, as a table shows it.</summary>
    public static string ErrorCell(double rmse) => double.IsFinite(rmse) ? TextTable.Cell(rmse) : "diverges";

    public void Write(Page page)
    {
        ModelRuns[] runs = [.. ModelRoles.All.Select(Run)];
        page.Subheading($"Free runs on the {purpose} logs");
        page.Table(new TextTable(["RMS error", .. model.States.Select(x => x.Label)], runs.Select(ErrorRow)));
        for (int episode = 0; episode < Math.Min(logs.Episodes.Count, MostEpisodesDrawn); episode++)
        {
            page.Figure(EpisodeFigure(episode, runs));
        }
    }

    private static string[] ErrorRow(ModelRuns runs) =>
        [runs.Name, .. Prediction.Rmse(runs.ByEpisode).Select(ErrorCell)];

    private ModelRuns Run(ModelRole role)
    {
        var predictions = logs.Episodes
            .Take(MostEpisodesRun)
            .Select(episode => FreeRun.Whole(fit.InRole(role).Model, episode, horizon, Tolerance));
        return new ModelRuns(role.Name(), [.. predictions]);
    }

    private Figure EpisodeFigure(int index, ModelRuns[] runs)
    {
        var episode = logs.Episodes[index];
        int[] rows = Statistics.Spread(episode.RowCount, MostRowsDrawn);
        var panels = new List<Panel>();
        foreach (var (s, state) in model.States.Take(KoopmanSection.MostStates).Index())
        {
            var panel = StatePanel(state, episode.States[s]);
            Draw(panel, ReadingStyle, episode.States[s]);
            foreach (var (position, run) in runs.Index())
            {
                Draw(panel, Style.Nth(position + 1, run.Name) with { Width = 2 }, run.ByEpisode[index].States[s]);
            }

            panels.Add(panel);
        }

        foreach (var (k, input) in model.Inputs.Take(MostInputsDrawn).Index())
        {
            var panel = new Panel(TimeLabel, input.Label);
            Draw(panel, InputStyle, episode.Inputs[k]);
            panels.Add(panel);
        }

        return new Figure($"free-run-{purpose}-{index + 1}", Caption(episode), panels, Columns: 1, PanelHeight);

        void Draw(Panel panel, Style style, double[] values) =>
            panel.Add(style, rows, row => episode.Time[row], row => values[row]);
    }

    /// <summary>An empty panel whose view keeps to the readings, so that a runaway model cannot flatten them.</summary>
    private Panel StatePanel(State state, double[] readings)
    {
        double low = readings.Where(double.IsFinite).Min();
        double high = readings.Where(double.IsFinite).Max();
        return new Panel(TimeLabel, state.Label)
        {
            YLimits = new(double.Lerp(low, high, -ViewMargin), double.Lerp(low, high, 1 + ViewMargin)),
        };
    }

    private string Caption(Episode episode)
    {
        string method = double.IsFinite(horizon)
            ? "The plant is unstable, so each run starts again from the readings every "
                + $"{Text.Number(horizon, 2)} {TimeSymbol}."
            : "Each model gets the first row and the inputs, and no later reading.";
        return $"Free runs on {Path.GetFileName(episode.Source)}. {method}";
    }

    /// <summary>One model's prediction of each episode.</summary>
    private sealed record ModelRuns(string Name, Prediction[] ByEpisode);
}
