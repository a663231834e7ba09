using ScottPlot;
using ScottPlot.TickGenerators;
using SkiaSharp;

namespace Chm.Reports.Figures;

/// <summary>Draws figures as PNG with ScottPlot, in a bundled font: on a machine without fonts, text would silently vanish.</summary>
internal static class Renderer
{
    private const int Width = 1080, LegendRow = 24;
    private const string FontName = "Chm Sans";

    private static readonly SKTypeface Regular = SKTypeface.FromStream(Assets.Open("OpenSans-Regular.ttf")), Bold = SKTypeface.FromStream(Assets.Open("OpenSans-Bold.ttf"));
    private static readonly double[] RoundFactors = [1, 2, 5, 10];
    private static readonly LinePattern[] Patterns = [LinePattern.Solid, new([9, 6], 0, "dashed"), new([2, 5], 0, "dotted"), new([5, 3], 0, "dense")];

    static Renderer()
    {
        Fonts.FontResolvers.Insert(0, new BundledFont());
        Fonts.Default = FontName;
    }

    public static byte[] Png(Figure figure)
    {
        int columns = Math.Min(figure.Columns, figure.Panels.Count), rows = (figure.Panels.Count + columns - 1) / columns;
        int width = columns == 1 && figure.Columns > 1 ? 2 * Width / 3 : Width;
        using var font = new SKFont(Regular, 14);
        var legend = ArrangeLegend(figure, font, width);
        int top = legend.Count == 0 ? 4 : (int)legend[^1].Y + (LegendRow / 2) + 4;
        using var surface = SKSurface.Create(new SKImageInfo(width, top + (rows * figure.PanelHeight), SKColorType.Rgb888x, SKAlphaType.Opaque));
        surface.Canvas.Clear(SKColors.White);
        foreach (var (i, panel) in figure.Panels.Index())
        {
            using var plot = Build(panel);
            float panelWidth = width / columns, left = i % columns * panelWidth, upper = top + (i / columns * figure.PanelHeight);
            plot.Render(surface.Canvas, new PixelRect(left, left + panelWidth, upper + figure.PanelHeight, upper));
        }

        legend.ForEach(entry => DrawLegendEntry(surface.Canvas, font, entry.Style, entry.X, entry.Y));
        using var pixels = surface.PeekPixels();
        using var data = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, 3))!;
        return data.ToArray();
    }

    private static Color ColorOf(Style style) => Color.FromARGB(style.Color | ((uint)(255 * style.Opacity) << 24));

    private static string Short(string text) => Text.Printable(text.Length > 44 ? text[..43] + "…" : text);

    private static Plot Build(Panel panel)
    {
        var plot = new Plot();
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        plot.Grid.MajorLineColor = Color.FromHex("#ECEFF2");
        plot.XLabel(Short(panel.XLabel), 14);
        plot.YLabel(Short(panel.YLabel), 14);
        plot.Title(Short(panel.Title), 14);
        plot.Axes.Bottom.Label.Bold = plot.Axes.Left.Label.Bold = false;
        var placed = panel.Series.ConvertAll(series => series with { X = Place(series.X, panel.LogX), Y = Place(series.Y, panel.LogY) });
        var (left, right) = View(placed.SelectMany(series => series.X), panel.XLimits, panel.LogX);
        var (bottom, top) = panel.YNames is { } names ? (names.Length - 0.5, -0.5) : View(placed.SelectMany(series => series.Y), panel.YLimits, panel.LogY);
        placed.ForEach(series => Draw(plot, series));
        plot.Axes.SetLimits(left, right, bottom, top);
        plot.Axes.Bottom.TickGenerator = Ticks(left, right, panel.LogX);
        plot.Axes.Left.TickGenerator = panel.YNames is null ? Ticks(bottom, top, panel.LogY) : new NumericManual([.. panel.YNames.Select((name, i) => new Tick(i, Short(name)))]);
        float margin = panel.YNames is null ? 82 : 30 + (7.5f * panel.YNames.Max(name => Short(name).Length));
        plot.Axes.Left.MinimumSize = margin - 6;
        plot.Layout.Fixed(new PixelPadding(margin, 22, panel.XLabel.Length > 0 ? 56 : 28, panel.Title.Length > 0 ? 38 : 10));
        return plot;
    }

    private static double[] Place(double[] values, bool log) => log ? Array.ConvertAll(values, Math.Log10) : values;

    private static (double Low, double High) View(IEnumerable<double> values, (double Low, double High)? limits, bool log)
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        foreach (double value in values.Where(double.IsFinite))
        {
            (low, high) = (Math.Min(low, value), Math.Max(high, value));
        }

        if (limits is var (least, most) && Place([least, most], log) is [var floor, var ceiling] && low < ceiling && high > floor)
        {
            (low, high) = (Math.Max(low, floor), Math.Min(high, ceiling));
        }

        double pad = high - low > 1e-9 * Math.Abs(high) ? 0.05 * (high - low) : high == 0 || log ? 0.5 : 0.05 * Math.Abs(high);
        return low <= high ? (low - pad, high + pad) : (0, 1);
    }

    // Round values, a few to an axis, with just the digits that tell them apart.
    private static NumericManual Ticks(double low, double high, bool log)
    {
        if (log && high - low < 2.5)
        {
            double from = Math.Pow(10, low), to = Math.Pow(10, high);
            var values = high - low < 0.8 ? Round(from, to, 0) : Enumerable.Range((int)Math.Floor(low), 4).SelectMany(k => RoundFactors.SkipLast(1).Select(m => m * Math.Pow(10, k))).Where(v => v >= from && v <= to);
            return new([.. values.Select(v => new Tick(Math.Log10(v), Text.Number(v, 10)))]);
        }

        return new([.. Round(low, high, log ? 1 : 0).Select(v => new Tick(v, log ? $"1e{Text.Number(v)}" : Text.Number(v, 12)))]);

        static IEnumerable<double> Round(double low, double high, double finest)
        {
            double rough = Math.Max((high - low) / 7, finest), decade = Math.Pow(10, Math.Floor(Math.Log10(rough))), step = decade * RoundFactors.FirstOrDefault(m => m * decade >= rough, 10);
            return Enumerable.Range(0, 9).Select(i => ((Math.Ceiling(low / step) + i) * step) + 0.0).Where(v => v <= high);
        }
    }

    // A value that is not finite breaks a line.
    private static void Draw(Plot plot, Series series)
    {
        var (style, points) = (series.Style, new List<Coordinates>());
        for (int i = 0; i <= series.X.Length; i++)
        {
            if (i < series.X.Length && double.IsFinite(series.X[i] + series.Y[i]))
            {
                points.Add(new Coordinates(series.X[i], series.Y[i]));
            }
            else if (points.Count > 0 && style.Mark == Mark.Area)
            {
                var area = plot.Add.Polygon([.. points]);
                (area.FillColor, area.LineWidth, points) = (ColorOf(style), 0, []);
            }
            else if (points.Count > 0 && (i == series.X.Length || style.Mark is Mark.Line or Mark.LineAndDots))
            {
                var line = plot.Add.Scatter(points.ToArray(), ColorOf(style));
                (line.LineWidth, line.LinePattern, points) = (style.Mark is Mark.Line or Mark.LineAndDots ? style.Width : 0, Patterns[style.Dash], []);
                (line.MarkerSize, line.MarkerShape) = (style.Mark == Mark.Line ? 0 : 3 * style.Width, style.Mark == Mark.Rings ? MarkerShape.OpenCircle : MarkerShape.FilledCircle);
            }
        }
    }

    private static List<(Style Style, float X, float Y)> ArrangeLegend(Figure figure, SKFont font, int width)
    {
        var entries = new List<(Style, float, float)>();
        float x = 82, y = 16;
        foreach (var style in figure.Panels.SelectMany(panel => panel.Series).Select(series => series.Style).Where(style => style.Label.Length > 0).DistinctBy(style => style.Label))
        {
            float length = 64 + font.MeasureText(Short(style.Label));
            (x, y) = x + length > width && x > 82 ? (82, y + LegendRow) : (x, y);
            entries.Add((style, x, y));
            x += length;
        }

        return entries;
    }

    private static void DrawLegendEntry(SKCanvas canvas, SKFont font, Style style, float x, float y)
    {
        using var paint = new SKPaint { IsAntialias = true, Color = ColorOf(style).ToSKColor(), IsStroke = style.Mark == Mark.Rings, StrokeWidth = 1.2f };
        if (style.Mark is Mark.Dots or Mark.Rings or Mark.LineAndDots)
        {
            canvas.DrawCircle(x + 18, y, Math.Clamp(1.5f * style.Width, 3, 6), paint);
        }

        if (style.Mark is not (Mark.Dots or Mark.Rings))
        {
            using var dashes = style.Dash == 0 ? null : SKPathEffect.CreateDash(Patterns[style.Dash].Intervals, 0);
            (paint.IsStroke, paint.StrokeWidth, paint.PathEffect) = (true, style.Mark == Mark.Area ? 12 : Math.Max(style.Width, 1.2f), dashes);
            canvas.DrawLine(x, y, x + 36, y, paint);
        }

        using var ink = new SKPaint { IsAntialias = true, Color = SKColors.Black };
        canvas.DrawText(Short(style.Label), x + 42, y + 5, font, ink);
    }

    private sealed class BundledFont : IFontResolver
    {
        public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) => CreateTypeface(fontName, weight >= FontWeight.SemiBold, false);

        public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => fontName == FontName ? (bold ? Bold : Regular) : null;
    }
}
