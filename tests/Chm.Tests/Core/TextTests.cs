namespace Chm.Tests.Core;

public sealed class TextTests
{
    [Theory]
    [InlineData("ricatti", "riccati")]
    [InlineData("RICCATI", "riccati")]
    [InlineData("mcp", "mpc")]
    [InlineData("x^2 + y^2", null)]
    [InlineData("y", null)]
    public void OnlyANearMissHasANearestName(string word, string? expected) =>
        Assert.Equal(expected, Text.Nearest(word, ["x", "mpc", "riccati"]));

    [Fact]
    public void NoCandidatesGiveNoNearestName() => Assert.Null(Text.Nearest("x", []));

    [Fact]
    public void ASuggestionIsTheNearestNameOrElseAllOfThem()
    {
        Assert.Equal("Did you mean 'mpc'?", Text.Suggest("mcp", ["pid", "mpc"]));
        Assert.Equal("Use one of: pid, mpc.", Text.Suggest("fuzzy", ["pid", "mpc"]));
    }
}
