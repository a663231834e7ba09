namespace Chm.Tests.Cli.Warnings;

/// <summary>Faults of a static fit and of its table.</summary>
public sealed class StaticWarningTests : IDisposable
{
    private const string Line = "equation: k*x, parameters: {k: {range: [0, 5]}}";

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ARowWithoutItsOutput()
    {
        Fit("x,y\n0,0\n1,2\n2,\n3,6\n4,8\n", Line);

        folder.AssertWarned("rows-dropped", "data.csv:4:");
    }

    [Fact]
    public void APredictionBeyondTheData()
    {
        Fit("x,y\n0,0\n1,2\n2,4\n3,6\n", Line);

        var outcome = Workspace.Chm("predict", folder["out/models/m.json"], folder.Write("new.csv", "x\n1.5\n10\n"));

        outcome.Succeeded().Warned("extrapolation", "new.csv:3:");
    }

    [Fact]
    public void APenaltySoSmallThatTheResidualCanBeTheLineItself()
    {
        string table = Tabulate(40, x => (2 * x) + (0.1 * Math.Sin(6 * x)));

        Fit(table, Line + ", lambda: 1000");
        Assert.DoesNotContain("residual-absorbs-physics", folder.Warnings);

        Fit(table, Line + ", lambda: 1e-6");
        folder.AssertWarned("residual-absorbs-physics", "stand in for k");
    }

    [Fact]
    public void APenaltySmallerThanWhatTheKernelsFactorLeavesOut()
    {
        // A smooth kernel's matrix has few eigenvalues above rounding error, and this λ is below the rest.
        Fit(Tabulate(400, x => 2 * x), Line + ", lambda: 1e-15, members: 2, kernel: {gamma: 30}");

        folder.AssertWarned("kernel-approximation", "of the 400 rows");
    }

    private static string Tabulate(int rows, Func<double, double> y)
    {
        var xs = Enumerable.Range(0, rows).Select(row => row / (rows - 1.0));
        return "x,y\n" + string.Concat(xs.Select(x => FormattableString.Invariant($"{x},{y(x)}\n")));
    }

    private void Fit(string table, string modelKeys)
    {
        folder.Write("data.csv", table);
        string scenario = folder.Write("scenario.yaml", $$"""
            kind: static
            data: {train: data.csv}
            models:
              m: {output: y, {{modelKeys}} }
            """);
        folder.Run("fit", scenario, "--no-plots").Succeeded();
    }
}
