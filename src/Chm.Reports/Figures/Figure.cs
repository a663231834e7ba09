namespace Chm.Reports.Figures;

/// <summary>Panels in a grid, under one legend that covers none of them.</summary>
/// <param name="Name">The stem of the image's file name, and its alternative text.</param>
/// <param name="Caption">The text below it.</param>
/// <param name="Panels">The panels, row by row.</param>
/// <param name="Columns">The most panels to a row.</param>
/// <param name="PanelHeight">The height of a row, in pixels.</param>
internal sealed record Figure(
    string Name,
    string Caption,
    IReadOnlyList<Panel> Panels,
    int Columns = 2,
    int PanelHeight = 340);
