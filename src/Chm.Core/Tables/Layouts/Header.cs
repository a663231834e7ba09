namespace Chm.Core.Tables.Layouts;

/// <summary>What the rows above the data say of the columns.</summary>
/// <param name="NameRows">The rows of names, the likeliest first. Empty if there are none.</param>
/// <param name="Units">The units row. Empty if there is none.</param>
internal sealed record Header(List<string[]> NameRows, string[] Units)
{
    /// <summary>The length of the longest row of names, of which there must be one.</summary>
    public int Width => NameRows.Max(names => names.Length);
}
