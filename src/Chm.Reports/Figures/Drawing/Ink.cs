using ScottPlot;

namespace Chm.Reports.Figures.Drawing;

/// <summary>Styles and labels as they are drawn, alike in the panels and the legend.</summary>
internal static class Ink
{
    private const int LongestLabel = 44;
    private const int AlphaShift = 24;

    // In the order of Dashes. The intervals are the lengths of a dash and a gap, in pixels.
    private static readonly LinePattern[] Patterns =
        [LinePattern.Solid, new([9, 6], 0, "dashed"), new([2, 5], 0, "dotted"), new([5, 3], 0, "dense")];

    public static Color ColorOf(Style style)
    {
        uint alpha = (uint)(byte.MaxValue * style.Opacity);
        return Color.FromARGB(style.Color | (alpha << AlphaShift));
    }

    public static LinePattern PatternOf(Style style) => Patterns[style.Dash];

    /// <summary>A user's text, cut to a length that fits.</summary>
    public static string Label(string text) =>
        Text.Printable(text.Length > LongestLabel ? text[..(LongestLabel - 1)] + "…" : text);
}
