using System.Net;
using System.Text;
using Chm.Core.Numerics;
using Chm.Reports.Figures;
using Chm.Reports.Figures.Drawing;

namespace Chm.Reports;

/// <summary>A self-contained HTML page. Every string that goes in is escaped, so users' names stay text.</summary>
internal sealed class Page
{
    private readonly List<Part> parts = [];

    public void Heading(string text) => AddHtml(Element("h2", text));

    public void Subheading(string text) => AddHtml(Element("h3", text));

    public void Paragraph(string text) => AddHtml(Element("p", text));

    public void Note(string text) => AddHtml($"<p class=\"note\">{Escape(text)}</p>");

    public void Code(IEnumerable<string> lines) => AddHtml(Element("pre", string.Join('\n', lines)));

    public void Table(TextTable table)
    {
        string header = TableRow("th", table.Headers);
        string body = string.Concat(table.Rows.Select(row => TableRow("td", row)));
        AddHtml($"<div class=\"scroll\"><table>{header}{body}</table></div>");
    }

    /// <summary>Adds a figure, unless it has no panels. It is drawn when the page is saved.</summary>
    public void Figure(Figure figure)
    {
        if (figure.Panels.Count > 0)
        {
            parts.Add(new FigurePart(figure));
        }
    }

    /// <summary>Writes report.html, and each figure to figures/ as well.</summary>
    public void Save(string directory, string title, IReadOnlyList<Warning> warnings)
    {
        string figureFolder = Directory.CreateDirectory(Path.Combine(directory, "figures")).FullName;
        var images = DrawFigures();
        var fileNames = new FileNames();

        var html = new StringBuilder();
        AppendHead(html, title);
        AppendWarnings(html, warnings);
        foreach (var (part, png) in parts.Zip(images))
        {
            switch (part)
            {
                case HtmlPart text:
                    html.Append(text.Html);
                    break;
                case FigurePart(var figure):
                    File.WriteAllBytes(Path.Combine(figureFolder, fileNames.For(figure.Name) + ".png"), png);
                    AppendFigure(html, figure, png);
                    break;
            }

            html.Append('\n');
        }

        html.Append("</html>\n");
        AtomicFile.WriteText(Path.Combine(directory, "report.html"), html.ToString());
    }

    /// <summary>Each part's image, drawn in parallel. That of a part that is no figure is empty.</summary>
    private byte[][] DrawFigures() =>
        Workers.Map(parts.Count, i => parts[i] is FigurePart part ? Renderer.Png(part.Figure) : []);

    private static void AppendHead(StringBuilder html, string title)
    {
        html.Append("<!DOCTYPE html>\n");
        html.Append("<html lang=\"en\">\n");
        html.Append("<meta charset=\"utf-8\">\n");
        html.Append("<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
        html.Append(Element("title", title)).Append('\n');
        html.Append("<style>\n").Append(Assets.Read("report.css")).Append("</style>\n");
        html.Append(Element("h1", title)).Append('\n');
    }

    private static void AppendWarnings(StringBuilder html, IReadOnlyList<Warning> warnings)
    {
        if (warnings.Count == 0)
        {
            return;
        }

        var items = warnings.Select(warning => $"<li>{Element("code", warning.Code)} {Escape(warning.Message)}</li>");
        html.Append("<ul class=\"warnings\">").AppendJoin('\n', items).Append("</ul>\n");
    }

    private static void AppendFigure(StringBuilder html, Figure figure, byte[] png)
    {
        html.Append("<figure>");
        html.Append("<img alt=\"").Append(Escape(figure.Name)).Append('"');
        html.Append(" src=\"data:image/png;base64,").Append(Convert.ToBase64String(png)).Append("\">");
        html.Append(Element("figcaption", figure.Caption));
        html.Append("</figure>");
    }

    private static string TableRow(string cellTag, string[] cells) =>
        $"<tr>{string.Concat(cells.Select(cell => Element(cellTag, cell)))}</tr>\n";

    private static string Element(string tag, string text) => $"<{tag}>{Escape(text)}</{tag}>";

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private void AddHtml(string html) => parts.Add(new HtmlPart(html));

    /// <summary>One block of the page.</summary>
    private abstract record Part;

    /// <summary>Finished HTML.</summary>
    private sealed record HtmlPart(string Html) : Part;

    /// <summary>A figure that is still to be drawn.</summary>
    private sealed record FigurePart(Figure Figure) : Part;
}
