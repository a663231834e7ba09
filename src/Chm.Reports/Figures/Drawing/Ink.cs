using ScottPlot;

namespace Chm.Reports.Figures.Drawing;

/// <summary>Styles and labels as they are drawn, alike in the panels and the legend.</summary>
internal static class Ink
{
    private const int LongestLabel = 44;
    private const int AlphaShift = 24;

    public static Color ColorOf(Style style)
    {
        uint alpha = (uint)(byte.MaxValue * style.Opacity);
        return Color.FromARGB(style.Color | (alpha << AlphaShift));
    }

    /// <summary>The intervals are the lengths of a dash and a gap, in pixels.</summary>
    public static LinePattern PatternOf(Style style) => style.Dash switch
    {
        Dash.Dashed => new LinePattern([9, 6], 0, "dashed"),
        Dash.Dotted => new LinePattern([2, 5], 0, "dotted"),
        Dash.Dense => new LinePattern([5, 3], 0, "dense"),
        _ => LinePattern.Solid,
    };

    /// <summary>A user's text, cut to a length that fits.</summary>
    public static string Label(string text) =>
        Text.Printable(text.Length > LongestLabel ? text[..(LongestLabel - 1)] + "…" : text);
}
