namespace Chm.Reports.Figures;

/// <summary>Points drawn in one style. A value that is not finite breaks a line.</summary>
internal sealed record PlotSeries(Style Style, double[] X, double[] Y);
