namespace Chm.Reports;

/// <summary>The fonts, styles and scripts that are built into the assembly.</summary>
internal static class Assets
{
    public static Stream Open(string name)
    {
        var stream = typeof(Assets).Assembly.GetManifestResourceStream(name);
        return stream ?? throw new FileNotFoundException("No such asset.", name);
    }

    public static string Read(string name)
    {
        using var reader = new StreamReader(Open(name));
        return reader.ReadToEnd();
    }
}
