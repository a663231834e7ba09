namespace Chm.Reports.Figures;

/// <summary>The values of <see cref="Style.Dash"/>, in the order in which successive curves take them.</summary>
internal static class Dashes
{
    public const int Solid = 0;
    public const int Dashed = 1;
    public const int Dotted = 2;
    public const int Dense = 3;
    public const int Count = 4;
}
