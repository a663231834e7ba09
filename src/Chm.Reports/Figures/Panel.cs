namespace Chm.Reports.Figures;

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

    /// <inheritdoc cref="XLimits"/>
    public (double Low, double High)? YLimits { get; init; }

    /// <summary>Names for the positions 0, 1, … of the y axis.</summary>
    public string[]? YNames { get; init; }

    public List<PlotSeries> Series { get; } = [];

    public Panel Add(Style style, IEnumerable<double> x, IEnumerable<double> y)
    {
        Series.Add(new PlotSeries(style, [.. x], [.. y]));
        return this;
    }

    public Panel Add<T>(Style style, IReadOnlyCollection<T> items, Func<T, double> x, Func<T, double> y) =>
        Add(style, items.Select(x), items.Select(y));

    /// <summary>Adds the line y = x across the given values.</summary>
    public Panel AddDiagonal(IReadOnlyCollection<double> values)
    {
        double[] ends = [values.Min(), values.Max()];
        return Add(Style.Guide("exact"), ends, ends);
    }
}
