namespace Chm.Tests.Cli;

/// <summary>The best single set of parameters in the command's results, and the warning that points to it.</summary>
public sealed class EstimateOutputTests : IDisposable
{
    private const string Static = """
        kind: static
        data: {train: data.csv}
        models:
          m: {output: x_dot, equation: exp(-k*x), parameters: {k: {range: [0.1, 10]}}, lambda: 1000}
        """;

    private const string Dynamic = """
        kind: dynamic
        states: {x: {range: [0, 2]}}
        data: {train: data.csv}
        model: {equations: {x: exp(-k*x)}, parameters: {k: {range: [0.1, 10]}}, lambda: 1000}
        """;

    private readonly Workspace folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Static, "m")]
    [InlineData(Dynamic, "physics")]
    public void ATrueModelIsReportedWithNoWarningOfItsParameters(string scenario, string model)
    {
        var outcome = Fit(scenario, x => Math.Exp(-1.25 * x));

        Close.Absolute(1.25, folder.Summary["models"]![model]!["estimates"]!["k"]!["value"].Number(), 1e-9);
        Assert.Matches(@"Std\. error[\s\S]* k +1\.25 ", outcome.Output);
        Assert.DoesNotContain("misleading-mean", folder.Warnings);
        Assert.DoesNotContain(folder.Warnings, code => code.StartsWith("parameter-", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(Static)]
    [InlineData(Dynamic)]
    public void TwoRatesThatNoSingleModelHasGiveAWarning(string scenario)
    {
        Fit(scenario, x => (Math.Exp(-0.3 * x) + Math.Exp(-8 * x)) / 2);

        folder.AssertWarned("misleading-mean", "'estimates'");
    }

    [Fact]
    public void AVleFitReportsItsClassicalParameters()
    {
        var outcome = folder.Run("fit", CompatibilityTests.Fixture("vle.yaml"), "--no-plots").Succeeded();

        var model = folder.Summary["models"]!.AsObject().First().Value!;
        var estimate = model["estimates"]!["wilson_A12"]!;
        double classical = model["classical"]!["parameters"]!["wilson_A12"].Number();
        Close.Absolute(classical, estimate["value"].Number(), 0.01 * estimate["stderr"].Number());
        Assert.Contains("with wilson_A21", outcome.Output);
    }

    private Outcome Fit(string scenario, Func<double, double> rate)
    {
        var xs = Enumerable.Range(0, 41).Select(row => row / 20.0);
        var rows = xs.Select(x => FormattableString.Invariant($"{x},{rate(x)}\n"));
        folder.Write("data.csv", "x,x_dot\n" + string.Concat(rows));
        return folder.Run("fit", folder.Write("scenario.yaml", scenario), "--no-plots").Succeeded();
    }
}
