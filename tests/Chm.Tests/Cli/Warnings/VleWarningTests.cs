namespace Chm.Tests.Cli.Warnings;

/// <summary>Each test puts one fault into exact bubble points of a Margules liquid at one temperature.</summary>
public sealed class VleWarningTests : IDisposable
{
    private const double Temperature = 350;
    private const double Margules = 0.8;

    // ln(P/kPa) = A − B/T for the two components.
    private const double LightA = 16;
    private const double HeavyA = 15.3;
    private const double B = 4000;

    private readonly Workspace folder = new();

    private readonly List<BubblePoint> points = [.. Enumerable.Range(0, 13).Select(i => Exact(i / 12.0))];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void WithoutAFaultThereIsNoWarning()
    {
        Fit();

        Assert.Empty(folder.Warnings);
    }

    [Fact]
    public void ARowWithoutItsVapor()
    {
        points[4] = points[4] with { Y = null };

        Fit();

        folder.AssertWarned("vapor-missing", "data.csv:6:");
    }

    [Fact]
    public void APureLiquidThatBoilsAtAnotherPressureThanItsConstantsSay()
    {
        points[^1] = points[^1] with { P = 1.04 * points[^1].P };

        Fit();

        folder.AssertWarned("pure-pressure-mismatch", "pure light", "4%");
    }

    [Fact]
    public void PressuresThatScatterByATenth()
    {
        for (int i = 1; i < points.Count - 1; i++)
        {
            points[i] = points[i] with { P = points[i].P * (i % 2 == 0 ? 1.1 : 0.9) };
        }

        Fit();

        folder.AssertWarned("poor-fit", "data.csv");
    }

    [Fact]
    public void VaporAnalysesWithABiasThatContradictsThePressures()
    {
        // This raises ln(γ1/γ2) by 0.2 everywhere, and Gibbs–Duhem has its integral over x vanish.
        double bias = Math.Exp(0.2);
        for (int i = 0; i < points.Count; i++)
        {
            double y = points[i].Y!.Value;
            points[i] = points[i] with { Y = bias * y / ((bias * y) + (1 - y)) };
        }

        Fit();

        folder.AssertWarned("inconsistent-data", "Van Ness");
    }

    [Fact]
    public void APredictionOnATableInTheTrainingDatasUnits()
    {
        // The saved model was fitted to this table, in °C and percent.
        string model = CompatibilityTests.Fixture("vle-model.json");

        var outcome = Workspace.Chm("predict", model, CompatibilityTests.Fixture("vle.csv"));

        outcome.Succeeded().Warned("training-units");
    }

    /// <summary>Raoult's law with ln γ1 = A·(1 − x)² and ln γ2 = A·x².</summary>
    private static BubblePoint Exact(double x)
    {
        double light = x * Math.Exp(Margules * (1 - x) * (1 - x)) * Math.Exp(LightA - (B / Temperature));
        double heavy = (1 - x) * Math.Exp(Margules * x * x) * Math.Exp(HeavyA - (B / Temperature));
        return new BubblePoint(x, light / (light + heavy), light + heavy);
    }

    private void Fit()
    {
        var rows = points.Select(point => FormattableString.Invariant($"{point.X},{point.Y},{point.P}\n"));
        folder.Write("data.csv", "x,y,P\n" + string.Concat(rows));
        string scenario = folder.Write("scenario.yaml", FormattableString.Invariant($$"""
            kind: vle
            components:
              - {name: light, antoine: {A: {{LightA}}, B: {{B}}, C: 0, log: ln, T: K, P: kPa} }
              - {name: heavy, antoine: {A: {{HeavyA}}, B: {{B}}, C: 0, log: ln, T: K, P: kPa} }
            data: {train: data.csv, units: {T: K, P: kPa}, fixed: {T: {{Temperature}} } }
            models: {m: {families: [margules], lambda: 1} }
            """));
        folder.Run("fit", scenario, "--no-plots").Succeeded();
    }

    private sealed record BubblePoint(double X, double? Y, double P);
}
