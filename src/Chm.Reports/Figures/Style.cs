namespace Chm.Reports.Figures;

/// <summary>How a series looks. Series of one label share an entry in the legend; an empty label has none.</summary>
/// <param name="Label">The name in the legend.</param>
/// <param name="Color">The colour, as 0xRRGGBB.</param>
/// <param name="Mark">Lines, markers or an area.</param>
/// <param name="Width">The width of a line, or a third of a marker's.</param>
/// <param name="Dash">The pattern of a line.</param>
/// <param name="Opacity">From 0 to 1.</param>
internal sealed record Style(
    string Label,
    uint Color,
    Mark Mark = Mark.Line,
    float Width = 2,
    Dash Dash = Dash.Solid,
    double Opacity = 1)
{
    private static readonly Dash[] DashCycle = [Dash.Solid, Dash.Dashed, Dash.Dotted, Dash.Dense];

    public static Style Data { get; } = new("measured", Palette.Charcoal, Mark.Rings);

    public bool HasLine => Mark is Mark.Line or Mark.LineAndDots;

    public bool HasMarkers => Mark is Mark.Dots or Mark.Rings or Mark.LineAndDots;

    public static Style Guide(string label = "") => new(label, Palette.Grey, Width: 1, Dash: Dash.Dashed);

    /// <summary>
    /// The nth curve. The first is wide and pale, and later ones are narrower and broken, so curves that coincide all
    /// stay visible.
    /// </summary>
    public static Style Nth(int index, string label)
    {
        if (index == 0)
        {
            return new Style(label, NthColor(index), Width: 6, Opacity: 0.6);
        }

        // Each round of the palette shifts the dashes, so a colour that comes again has another pattern.
        int round = index / Palette.Cycle.Count;
        var dash = DashCycle[(index - 1 + round) % DashCycle.Length];
        float width = Math.Max(1.5f, 3 - (0.4f * index));
        return new Style(label, NthColor(index), Width: width, Dash: dash);
    }

    /// <summary>The nth colour, on markers.</summary>
    public static Style Points(int index, string label, Mark mark = Mark.Dots) => new(label, NthColor(index), mark);

    private static uint NthColor(int index) => Palette.Cycle[index % Palette.Cycle.Count];
}
