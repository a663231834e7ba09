namespace Chm.Reports.Figures;

internal enum Mark
{
    Line,
    Dots,
    Rings,
    LineAndDots,

    /// <summary>A filled polygon through the points.</summary>
    Area,
}

/// <summary>How a series looks. Series of one label share an entry in the legend; an empty label has none.</summary>
/// <param name="Label">The name in the legend.</param>
/// <param name="Color">The colour, as 0xRRGGBB.</param>
/// <param name="Mark">Lines, markers or an area.</param>
/// <param name="Width">The width of a line, or a third of a marker's.</param>
/// <param name="Dash">0 is solid, then dashed, dotted and densely dashed.</param>
/// <param name="Opacity">From 0 to 1.</param>
internal sealed record Style(string Label, uint Color, Mark Mark = Mark.Line, float Width = 2, int Dash = 0, double Opacity = 1)
{
    // Okabe and Ito's palette, which colour-blind readers can tell apart.
    private static readonly uint[] Palette = [0x56B4E9, 0xD55E00, 0x009E73, 0xCC79A7, 0x0072B2, 0xE69F00, 0x333333, 0x8C6D31];

    public static Style Data { get; } = new("measured", 0x333333, Mark.Rings);

    public static Style Guide(string label = "") => new(label, 0x777777, Width: 1, Dash: 1);

    /// <summary>The first is wide and pale, and later ones are narrower and broken, so curves that coincide all stay visible.</summary>
    public static Style Nth(int index, string label) =>
        new(label, Palette[index % Palette.Length], Mark.Line, index == 0 ? 6 : Math.Max(1.5f, 3 - (0.4f * index)), index == 0 ? 0 : (index - 1 + (index / 8)) % 4, index == 0 ? 0.6 : 1);

    /// <summary>The nth colour, on markers.</summary>
    public static Style Points(int index, string label, Mark mark = Mark.Dots) => Nth(index, label) with { Mark = mark, Width = 2, Dash = 0, Opacity = 1 };
}

internal sealed record Series(Style Style, double[] X, double[] Y);

/// <summary>One pair of axes.</summary>
internal sealed class Panel(string xLabel, string yLabel)
{
    public string XLabel => xLabel;

    public string YLabel => yLabel;

    public string Title { get; init; } = "";

    public bool LogX { get; init; }

    public bool LogY { get; init; }

    /// <summary>The view never extends past these, so that one runaway curve cannot flatten the rest.</summary>
    public (double Low, double High)? XLimits { get; init; }

    public (double Low, double High)? YLimits { get; init; }

    /// <summary>Names for the positions 0, 1, … of the y axis.</summary>
    public string[]? YNames { get; init; }

    public List<Series> Series { get; } = [];

    public Panel Add(Style style, IEnumerable<double> x, IEnumerable<double> y)
    {
        Series.Add(new Series(style, [.. x], [.. y]));
        return this;
    }

    public Panel Add<T>(Style style, IReadOnlyCollection<T> items, Func<T, double> x, Func<T, double> y) => Add(style, items.Select(x), items.Select(y));

    /// <summary>Adds the line y = x across the given values.</summary>
    public Panel AddDiagonal(IReadOnlyCollection<double> values) => Add(Style.Guide("exact"), [values.Min(), values.Max()], [values.Min(), values.Max()]);
}

/// <summary>Panels in a grid, under one legend that covers none of them.</summary>
internal sealed record Figure(string Name, string Caption, IReadOnlyList<Panel> Panels, int Columns = 2, int PanelHeight = 340);
