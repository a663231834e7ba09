using ScottPlot;
using ScottPlot.TickGenerators;

namespace Chm.Reports.Figures.Drawing;

/// <summary>Turns a panel into a ScottPlot plot. Lengths are pixels.</summary>
internal static class PanelPlot
{
    // The margins are fixed, so that the frames of neighbouring panels line up.
    public const float LeftMargin = 82;
    private const float RightMargin = 22;
    private const float BottomMargin = 28;
    private const float BottomMarginWithLabel = 56;
    private const float TopMargin = 10;
    private const float TopMarginWithTitle = 38;

    // Where the y axis has names, the left margin grows with the longest.
    private const float MarginBesideNames = 30;
    private const float CharacterWidth = 7.5f;

    private const float SpaceLeftOfLabel = 6;
    private const string GridColor = "#ECEFF2";

    public static Plot Build(Panel panel)
    {
        var plot = new Plot();

        // The panels share one canvas.
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        plot.Grid.MajorLineColor = Color.FromHex(GridColor);
        SetLabels(plot, panel);

        var placed = panel.Series.ConvertAll(series => Place(series, panel));
        foreach (var series in placed)
        {
            Draw(plot, series);
        }

        SetAxes(plot, panel, placed);
        SetMargins(plot, panel);
        return plot;
    }

    /// <summary>The diameter of a style's markers.</summary>
    public static float MarkerSize(Style style) => 3 * style.Width;

    private static void SetLabels(Plot plot, Panel panel)
    {
        plot.XLabel(Ink.Label(panel.XLabel), BundledFont.Size);
        plot.YLabel(Ink.Label(panel.YLabel), BundledFont.Size);
        plot.Title(Ink.Label(panel.Title), BundledFont.Size);
        plot.Axes.Bottom.Label.Bold = false;
        plot.Axes.Left.Label.Bold = false;
    }

    /// <summary>The series with its values as positions along the panel's axes.</summary>
    private static PlotSeries Place(PlotSeries series, Panel panel) =>
        series with { X = AxisView.Positions(series.X, panel.LogX), Y = AxisView.Positions(series.Y, panel.LogY) };

    private static void Draw(Plot plot, PlotSeries series)
    {
        var style = series.Style;
        foreach (var points in UnbrokenRuns(series))
        {
            if (style.Mark == Mark.Area)
            {
                var area = plot.Add.Polygon(points);
                area.FillColor = Ink.ColorOf(style);
                area.LineWidth = 0;
                continue;
            }

            var curve = plot.Add.Scatter(points, Ink.ColorOf(style));
            curve.LineWidth = style.HasLine ? style.Width : 0;
            curve.LinePattern = Ink.PatternOf(style);
            curve.MarkerSize = style.HasMarkers ? MarkerSize(style) : 0;
            curve.MarkerShape = style.Mark == Mark.Rings ? MarkerShape.OpenCircle : MarkerShape.FilledCircle;
        }
    }

    // A value that is not finite breaks a line or an area. Among markers alone it is just left out.
    private static IEnumerable<Coordinates[]> UnbrokenRuns(PlotSeries series)
    {
        bool isJoined = series.Style.HasLine || series.Style.Mark == Mark.Area;
        var run = new List<Coordinates>();
        for (int i = 0; i < series.X.Length; i++)
        {
            if (double.IsFinite(series.X[i] + series.Y[i]))
            {
                run.Add(new Coordinates(series.X[i], series.Y[i]));
            }
            else if (isJoined && run.Count > 0)
            {
                yield return [.. run];
                run.Clear();
            }
        }

        if (run.Count > 0)
        {
            yield return [.. run];
        }
    }

    private static void SetAxes(Plot plot, Panel panel, List<PlotSeries> placed)
    {
        var x = AxisView.Around(placed.SelectMany(series => series.X), panel.XLimits, panel.LogX);
        plot.Axes.Bottom.TickGenerator = new NumericManual(x.Ticks());
        if (panel.YNames is { } names)
        {
            // The first name is at the top.
            plot.Axes.SetLimits(x.Low, x.High, bottom: names.Length - 0.5, top: -0.5);
            var ticks = names.Select((name, position) => new Tick(position, Ink.Label(name)));
            plot.Axes.Left.TickGenerator = new NumericManual([.. ticks]);
            return;
        }

        var y = AxisView.Around(placed.SelectMany(series => series.Y), panel.YLimits, panel.LogY);
        plot.Axes.SetLimits(x.Low, x.High, y.Low, y.High);
        plot.Axes.Left.TickGenerator = new NumericManual(y.Ticks());
    }

    private static void SetMargins(Plot plot, Panel panel)
    {
        float left = LeftMargin;
        if (panel.YNames is { } names)
        {
            left = MarginBesideNames + (CharacterWidth * names.Max(name => Ink.Label(name).Length));
        }

        float bottom = panel.XLabel.Length > 0 ? BottomMarginWithLabel : BottomMargin;
        float top = panel.Title.Length > 0 ? TopMarginWithTitle : TopMargin;
        plot.Axes.Left.MinimumSize = left - SpaceLeftOfLabel;
        plot.Layout.Fixed(new PixelPadding(left, RightMargin, bottom, top));
    }
}
