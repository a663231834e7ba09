namespace Chm.Reports.Figures;

/// <summary>Colours as 0xRRGGBB, after Okabe and Ito's palette, which colour-blind readers can tell apart.</summary>
internal static class Palette
{
    public const uint SkyBlue = 0x56B4E9;
    public const uint Vermilion = 0xD55E00;
    public const uint Green = 0x009E73;
    public const uint Purple = 0xCC79A7;
    public const uint Blue = 0x0072B2;
    public const uint Orange = 0xE69F00;
    public const uint Charcoal = 0x333333;
    public const uint Brown = 0x8C6D31;

    // Outside the cycle: for limits, guides and marks.
    public const uint Crimson = 0xB00020;
    public const uint Black = 0x000000;
    public const uint Grey = 0x777777;
    public const uint LightGrey = 0x888888;

    /// <summary>The colours that successive series take.</summary>
    public static IReadOnlyList<uint> Cycle { get; } =
        [SkyBlue, Vermilion, Green, Purple, Blue, Orange, Charcoal, Brown];
}
