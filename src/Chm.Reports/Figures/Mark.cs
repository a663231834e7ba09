namespace Chm.Reports.Figures;

/// <summary>What is drawn at and between the points of a series.</summary>
internal enum Mark
{
    Line,
    Dots,
    Rings,
    LineAndDots,

    /// <summary>A filled polygon through the points.</summary>
    Area,
}
