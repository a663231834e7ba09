using ScottPlot;
using SkiaSharp;

namespace Chm.Reports.Figures.Drawing;

/// <summary>The figures' font. It is bundled: on a machine without fonts, text would silently vanish.</summary>
internal sealed class BundledFont : IFontResolver
{
    public const float Size = 14;

    private const string Name = "Chm Sans";

    public static SKTypeface Regular { get; } = SKTypeface.FromStream(Assets.Open("OpenSans-Regular.ttf"));

    private static SKTypeface Bold { get; } = SKTypeface.FromStream(Assets.Open("OpenSans-Bold.ttf"));

    /// <summary>Makes it ScottPlot's default.</summary>
    public static void Install()
    {
        Fonts.FontResolvers.Insert(0, new BundledFont());
        Fonts.Default = Name;
    }

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing spacing) =>
        CreateTypeface(fontName, bold: weight >= FontWeight.SemiBold, italic: false);

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic)
    {
        if (fontName != Name)
        {
            return null;
        }

        return bold ? Bold : Regular;
    }
}
