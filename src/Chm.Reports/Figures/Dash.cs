namespace Chm.Reports.Figures;

/// <summary>The pattern of a line.</summary>
internal enum Dash
{
    Solid,
    Dashed,
    Dotted,
    Dense,
}
