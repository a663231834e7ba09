namespace Chm.Core.Tables.Parsing;

/// <summary>The characters that may stand between cells.</summary>
internal static class Separators
{
    /// <summary>Stands for any run of spaces and tabs.</summary>
    public const char WhiteSpace = ' ';

    /// <summary>A character that no text holds, so that each line is one cell.</summary>
    public const char None = '\uffff';

    /// <summary>The separator as messages name it.</summary>
    public static string Describe(char separator) => separator switch
    {
        '\t' => "tabs",
        WhiteSpace => "white space",
        ',' or ';' or '|' => $"'{separator}'",
        _ => "nothing",
    };
}
