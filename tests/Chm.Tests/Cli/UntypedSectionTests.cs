namespace Chm.Tests.Cli;

/// <summary>A section whose kind is not given may hold the keys of any kind.</summary>
public sealed class UntypedSectionTests : IDisposable
{
    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("qqqqqqq: 1", "seed")]
    [InlineData("{kind: dynamic, states: {x: {range: [0, 1]}}, controllers: {c: {qqqqqqq: 1}}}", "type")]
    public void AnUnknownKeyListsEachKnownKeyOnce(string scenario, string known)
    {
        var outcome = Workspace.Chm("check", folder.Write("scenario.yaml", scenario));

        Assert.Equal(2, outcome.Errors.Split(known + ",").Length);
    }
}
