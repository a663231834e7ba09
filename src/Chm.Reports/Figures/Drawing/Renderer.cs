using ScottPlot;
using SkiaSharp;

namespace Chm.Reports.Figures.Drawing;

/// <summary>Draws a figure as PNG: the panels in their grid, and the legend above them.</summary>
internal static class Renderer
{
    private const int FullWidth = 1080;

    // A panel that is alone in a row meant for several would look stretched at the full width.
    private const int LonePanelWidth = 2 * FullWidth / 3;

    // Of zlib's levels from 0 to 9, a fast one.
    private const int Compression = 3;

    static Renderer() => BundledFont.Install();

    public static byte[] Png(Figure figure)
    {
        int columns = Math.Min(figure.Columns, figure.Panels.Count);
        int rows = (figure.Panels.Count + columns - 1) / columns;
        int width = columns == 1 && figure.Columns > 1 ? LonePanelWidth : FullWidth;
        using var legend = new FigureLegend(figure, width);
        int height = legend.Height + (rows * figure.PanelHeight);

        using var surface = SKSurface.Create(new SKImageInfo(width, height, SKColorType.Rgb888x, SKAlphaType.Opaque));
        surface.Canvas.Clear(SKColors.White);
        int panelWidth = width / columns;
        foreach (var (i, panel) in figure.Panels.Index())
        {
            var (row, column) = Math.DivRem(i, columns);
            int left = column * panelWidth;
            int top = legend.Height + (row * figure.PanelHeight);
            using var plot = PanelPlot.Build(panel);
            plot.Render(surface.Canvas, new PixelRect(left, left + panelWidth, top + figure.PanelHeight, top));
        }

        legend.Draw(surface.Canvas);
        return Encode(surface);
    }

    private static byte[] Encode(SKSurface surface)
    {
        using var pixels = surface.PeekPixels();
        using var png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, Compression))!;
        return png.ToArray();
    }
}
