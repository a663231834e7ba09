using System.Net;
using System.Text;
using Chm.Core.Numerics;
using Chm.Reports.Figures;

namespace Chm.Reports;

/// <summary>A table of plain text, for the page and the terminal alike.</summary>
internal sealed record TextTable(string[] Headers, IEnumerable<string[]> Rows)
{
    /// <summary>A number to three digits, or a dash where there is none.</summary>
    public static string Cell(double? value, int digits = 3) => value is not { } number || double.IsNaN(number) ? "–" : double.IsInfinity(number) ? "∞" : Text.Number(number, digits);
}

/// <summary>A self-contained HTML page. Every string that goes in is escaped, so users' names stay text.</summary>
internal sealed class Page
{
    private readonly List<(string Html, Figure? Figure)> parts = [];

    public void Heading(string text) => Add("h2", text);

    public void Subheading(string text) => Add("h3", text);

    public void Paragraph(string text) => Add("p", text);

    public void Note(string text) => parts.Add(($"<p class=\"note\">{Escape(text)}</p>", null));

    public void Code(IEnumerable<string> lines) => Add("pre", string.Join('\n', lines));

    public void Table(TextTable table) =>
        parts.Add(($"<div class=\"scroll\"><table>{Row("th", table.Headers)}{string.Concat(table.Rows.Select(row => Row("td", row)))}</table></div>", null));

    public void Figure(Figure figure) => parts.AddRange(figure.Panels.Count > 0 ? [("", figure)] : []);

    /// <summary>Writes report.html, and each figure to figures/ as well.</summary>
    public void Save(string directory, string title, IReadOnlyList<Warning> warnings)
    {
        string folder = Directory.CreateDirectory(Path.Combine(directory, "figures")).FullName;
        var images = Workers.Map(parts.Count, i => parts[i].Figure is { } figure ? Renderer.Png(figure) : []);
        var html = new StringBuilder("<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
        html.Append("<title>").Append(Escape(title)).Append("</title>\n<style>\n").Append(Assets.Read("report.css")).Append("</style>\n<h1>").Append(Escape(title)).Append("</h1>\n");
        if (warnings.Count > 0)
        {
            html.Append("<ul class=\"warnings\">").AppendJoin('\n', warnings.Select(w => $"<li><code>{Escape(w.Code)}</code> {Escape(w.Message)}</li>")).Append("</ul>\n");
        }

        var names = new FileNames();
        foreach (var ((text, figure), image) in parts.Zip(images))
        {
            if (figure is not null)
            {
                File.WriteAllBytes(Path.Combine(folder, names.For(figure.Name) + ".png"), image);
                html.Append("<figure><img alt=\"").Append(Escape(figure.Name)).Append("\" src=\"data:image/png;base64,").Append(Convert.ToBase64String(image));
                html.Append("\"><figcaption>").Append(Escape(figure.Caption)).Append("</figcaption></figure>");
            }

            html.Append(text).Append('\n');
        }

        AtomicFile.WriteText(Path.Combine(directory, "report.html"), html.Append("</html>\n").ToString());
    }

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private static string Row(string tag, string[] cells) => $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"))}</tr>\n";

    private void Add(string tag, string text) => parts.Add(($"<{tag}>{Escape(text)}</{tag}>", null));
}
