using System.Text.RegularExpressions;

namespace Chm.Tests.Cli.Warnings;

/// <summary>Scripts depend on the warnings' codes, so each is in the manual and is provoked by a test.</summary>
public sealed partial class WarningCodeTests
{
    // This holds both ways, so a code that is raised in a way that the search does not know fails it too.
    [Fact]
    public void TheManualListsExactlyTheCodesInTheSource()
    {
        string[] raised = Raised();
        string[] documented = Documented();

        Assert.Empty(raised.Except(documented));
        Assert.Empty(documented.Except(raised));
    }

    [Fact]
    public void EveryCodeIsNamedByATest()
    {
        string tests = SourceUnder("tests");

        Assert.All(Raised(), code => Assert.True(tests.Contains($"\"{code}\""), $"No test names \"{code}\"."));
    }

    private static string[] Raised()
    {
        string[] codes = Codes(RaisedCode(), SourceUnder("src"));
        Assert.NotEmpty(codes);
        return codes;
    }

    /// <summary>The codes in the table of the manual's section on warnings.</summary>
    private static string[] Documented()
    {
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "results.md"));
        string section = manual.Split("\n## ").Single(part => part.StartsWith("Warnings", StringComparison.Ordinal));
        var table = section.Split('\n').Where(line => line.StartsWith('|'));
        return Codes(DocumentedCode(), string.Concat(table));
    }

    private static string[] Codes(Regex pattern, string text) =>
        [.. pattern.Matches(text).Select(match => match.Groups["code"].Value).Distinct()];

    private static string SourceUnder(string folder)
    {
        string[] files = Directory.GetFiles(Path.Combine(Repository.Root, folder), "*.cs", SearchOption.AllDirectories);
        return string.Concat(files.Select(File.ReadAllText));
    }

    // The first argument of Warning(…), of NoteRows(…), or of the new(…) that a method returns as a Warning; and
    // each branch of a local named code.
    [GeneratedRegex(
        """
        \b(Warning|NoteRows)\( \s* "(?<code>[a-z0-9-]+)"
        | \bWarning\?? [ ] \w+ \( [^{;=]* \) \s* => \s* new\( \s* "(?<code>[a-z0-9-]+)"
        | (?<=\bstring[ ]code[ ]=[^;]*) "(?<code>[a-z0-9-]+)"
        """,
        RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex RaisedCode();

    [GeneratedRegex("`(?<code>[a-z0-9-]+)`")]
    private static partial Regex DocumentedCode();
}
