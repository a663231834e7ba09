namespace Chm.Tests.Cli;

/// <summary>Wrong input to a trajectory fit exits 2, with its place, its cause and a remedy.</summary>
public sealed class FitErrorTests : IDisposable
{
    private const string Scenario = """
        kind: dynamic
        states:
          x: {range: [0, 1], measured: false, initial: estimate}
        inputs:
          u: {range: [0, 1], between: hold}
        outputs:
          y: 2*x
        model:
          parameters: {a: {range: [0.1, 2]}, lag: {range: [0, 2]}}
          equations:
            x: a*(delay(u, lag) - x)
          method: auto
        data: {train: log.csv}
        """;

    private readonly Workspace folder = new();

    public FitErrorTests()
    {
        var rows = Enumerable.Range(0, 30).Select(row => $"{row},{row / 10 % 2},{row % 2}\n");
        folder.Write("log.csv", "t,u,y\n" + string.Concat(rows));
        folder.Write("empty.csv", "t,u,y\n0,0,\n1,1,\n2,1,\n3,0,\n");
        folder.Write("short.csv", "t,u,y\n0,0,1\n1,1,\n2,1,1\n3,0,\n");
        folder.Write("inputs.csv", "t,u\n0,0\n1,1\n2,1\n3,0\n");
    }

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("delay(u, lag)", "delay(x, lag)", "yaml:11:", "x is a state", "Delay the inputs")]
    [InlineData("delay(u, lag)", "delay(u, -1)", "yaml:11:", "is negative", "0 or more")]
    [InlineData("delay(u, lag)", "delay(u, 2*lag)", "yaml:11:", "no number, constant or parameter", "of its own")]
    [InlineData("delay(u, lag)", "delay(delay(u, 1), lag)", "yaml:11:", "delayed already", "one delay")]
    [InlineData("[0, 2]", "[-1, 2]", "yaml:11:", "includes negative values", "start the range at 0")]
    [InlineData("log.csv", "empty.csv", "empty.csv", "y has no readings", "Check its column")]
    [InlineData("log.csv", "short.csv", "short.csv", "only 2 usable readings", "Log for longer")]
    [InlineData("log.csv", "inputs.csv", "inputs.csv", "no column 'y'", "remove it")]
    [InlineData("y: 2*x", "y: 2*z", "yaml:7:", "unknown variable 'z'", "x")]
    [InlineData("initial: estimate", "initial: stedy", "scenario.yaml:", "'initial' of", "Did you mean steady?")]
    [InlineData("initial: estimate", "initial: 2*nothing", "scenario.yaml:", "unknown variable", "Use one of")]
    [InlineData("between: hold", "between: lineer", "yaml:5:", "'lineer'", "Did you mean 'linear'?")]
    [InlineData("method: auto", "method: convex", "yaml:10:", "cannot fit the dead time", "Remove 'method: convex'")]
    [InlineData("method: auto", "window: 3", "yaml:12:", "belongs to the convex fit", "Remove it")]
    [InlineData("method: auto", "exact: [y]", "yaml:12:", "'y' is no state", "x")]
    public void AFaultShowsBeforeAnyFit(string old, string replacement, string place, string cause, string remedy)
    {
        string scenario = Write(old, replacement);

        Workspace.Chm("check", scenario).Refused(place, cause, remedy);
        folder.Run("fit", scenario).Refused(place, cause, remedy);
    }

    [Theory]
    [InlineData("sqrt(-1 - x^2)")]
    [InlineData("1e6*(1 + x^2)")]
    public void AModelThatFailsFromEveryStartIsRefused(string term)
    {
        string scenario = Write("- x)", $"- x) + {term}");

        folder.Run("fit", scenario).Refused("yaml:10:", "fails from every start", "max(…)");
    }

    private string Write(string old, string replacement)
    {
        Assert.Contains(old, Scenario);
        return folder.Write("scenario.yaml", Scenario.Replace(old, replacement));
    }
}
