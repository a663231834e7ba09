using SkiaSharp;

namespace Chm.Reports.Figures.Drawing;

/// <summary>The rows above a figure's panels, with a sample of each style and its label. Lengths are pixels.</summary>
internal sealed class FigureLegend : IDisposable
{
    // The entries start where the panels' frames do.
    private const float Left = PanelPlot.LeftMargin;
    private const float FirstRowMiddle = 16;
    private const int RowHeight = 24;
    private const int SpaceBelow = 4;

    // From an entry's start: the end of its sample, the start of its label, and what it takes besides the label.
    private const float SampleLength = 36;
    private const float LabelOffset = 42;
    private const float WidthBesideLabel = 64;

    private const float BaselineBelowMiddle = 5;
    private const float ThinnestStroke = 1.2f;
    private const float AreaStroke = 12;
    private const float SmallestRadius = 3;
    private const float LargestRadius = 6;

    private readonly SKFont font = new(BundledFont.Regular, BundledFont.Size);
    private readonly List<Entry> entries = [];

    public FigureLegend(Figure figure, int width)
    {
        var styles = figure.Panels
            .SelectMany(panel => panel.Series, (_, series) => series.Style)
            .Where(style => style.Label.Length > 0)
            .DistinctBy(style => style.Label);

        float x = Left;
        float y = FirstRowMiddle;
        foreach (var style in styles)
        {
            float entryWidth = WidthBesideLabel + font.MeasureText(Ink.Label(style.Label));
            if (x + entryWidth > width && x > Left)
            {
                x = Left;
                y += RowHeight;
            }

            entries.Add(new Entry(style, x, y));
            x += entryWidth;
        }

        int bottom = entries.Count == 0 ? 0 : (int)y + (RowHeight / 2);
        Height = bottom + SpaceBelow;
    }

    public int Height { get; }

    public void Dispose() => font.Dispose();

    public void Draw(SKCanvas canvas)
    {
        foreach (var entry in entries)
        {
            if (entry.Style.HasMarkers)
            {
                DrawMarker(canvas, entry);
            }

            if (entry.Style.HasLine || entry.Style.Mark == Mark.Area)
            {
                DrawStroke(canvas, entry);
            }

            DrawLabel(canvas, entry);
        }
    }

    private static void DrawMarker(SKCanvas canvas, Entry entry)
    {
        var style = entry.Style;
        using var paint = PaintOf(style);
        paint.IsStroke = style.Mark == Mark.Rings;
        paint.StrokeWidth = ThinnestStroke;
        float radius = Math.Clamp(PanelPlot.MarkerSize(style) / 2, SmallestRadius, LargestRadius);
        canvas.DrawCircle(entry.X + (SampleLength / 2), entry.Y, radius, paint);
    }

    private static void DrawStroke(SKCanvas canvas, Entry entry)
    {
        var style = entry.Style;
        bool isSolid = style.Dash == Dash.Solid;
        using var dashes = isSolid ? null : SKPathEffect.CreateDash(Ink.PatternOf(style).Intervals, 0);
        using var paint = PaintOf(style);
        paint.IsStroke = true;
        paint.StrokeWidth = style.Mark == Mark.Area ? AreaStroke : Math.Max(style.Width, ThinnestStroke);
        paint.PathEffect = dashes;
        canvas.DrawLine(entry.X, entry.Y, entry.X + SampleLength, entry.Y, paint);
    }

    private void DrawLabel(SKCanvas canvas, Entry entry)
    {
        using var paint = new SKPaint { IsAntialias = true, Color = SKColors.Black };
        string label = Ink.Label(entry.Style.Label);
        canvas.DrawText(label, entry.X + LabelOffset, entry.Y + BaselineBelowMiddle, font, paint);
    }

    private static SKPaint PaintOf(Style style) => new() { IsAntialias = true, Color = Ink.ColorOf(style).ToSKColor() };

    /// <summary>A style, with the left end and the middle height of its entry.</summary>
    private sealed record Entry(Style Style, float X, float Y);
}
