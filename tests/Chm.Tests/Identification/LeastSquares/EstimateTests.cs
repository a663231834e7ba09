using System.Text.Json.Nodes;
using Chm.Core.Tables;
using Chm.Identification;
using Chm.Identification.Koopman;
using Chm.Identification.Static;
using Chm.Identification.Vle;

namespace Chm.Tests.Identification.LeastSquares;

/// <summary>The best single set of parameters, for derivative tables, static relations and VLE.</summary>
public sealed class EstimateTests
{
    private const int Repeats = 200;

    // A table long enough that the search is made on a sample of it.
    private const int ManyRows = 60_000;

    private static readonly JsonNode SciPy =
        JsonNode.Parse(File.ReadAllText(Repository.Test("Reference/estimates.json")))!;

    private static readonly Dynamics Coupled =
        Unit("x: -a*x + b*y + u; y: -a*exp(b*x)*y", parameters: [new("a", 0, 2), new("b", 0, 1)]);

    // With 50 and 20 kPa at 330 K.
    private static readonly Component Light = Pure("light", kilopascals: 50);
    private static readonly Component Heavy = Pure("heavy", kilopascals: 20);

    [Theory]
    [InlineData("decay", 10)]
    [InlineData("bounded", 1)]
    public void AStaticFitMatchesSciPy(string name, double highestRate)
    {
        var fit = FitStatic(Decay(highestRate), TableOf(SciPy[name]!));

        AssertMatches(SciPy[name]!, fit.Estimates);
        Assert.InRange(fit.Estimates["k"].Value, 0.1, highestRate);
        Assert.Equal(highestRate < 1.3, Codes(fit.Warnings).Contains("parameter-at-bound"));
    }

    [Fact]
    public void AFitToDerivativesMatchesSciPyWhateverTheBasis()
    {
        AssertMatches(SciPy["rates"]!, FitRates(Coupled, TableOf(SciPy["rates"]!), degree: 1).Estimates);
        AssertMatches(SciPy["rates"]!, FitRates(Coupled, TableOf(SciPy["rates"]!), degree: 3).Estimates);
    }

    [Fact]
    public void TheClassicalVleFitMatchesSciPy()
    {
        var fit = HybridVle.Fit(Light, Heavy, [TableOf(SciPy["wilson"]!)], QuickVle());

        AssertMatches(SciPy["wilson"]!, fit.Estimates);
        Close.Relative([.. fit.Classical.Parameters.Values], [.. fit.Estimates.Values.Select(e => e.Value)], 1e-5);
    }

    [Fact]
    public void NamingTheComponentsTheOtherWayRoundSwapsTheEstimates()
    {
        var table = TableOf(SciPy["wilson"]!);
        var columns = table.Headers.ToDictionary(name => name, table.Column);
        columns["x"] = Array.ConvertAll(columns["x"], x => 1 - x);
        columns["y"] = Array.ConvertAll(columns["y"], y => 1 - y);

        var fit = HybridVle.Fit(Heavy, Light, [Table.FromColumns(columns)], QuickVle());

        AssertMatches(SciPy["wilson"]!, new OrderedDictionary<string, ParameterEstimate>(fit.Estimates.Reverse()));
    }

    [Fact]
    public void TheClassicalVleFitIsNotCaughtInAFarValley()
    {
        // Wilson's equation has a second minimum on this table, near 11844 and −4568 J/mol.
        var table = Table.Read(Repository.Test("Fixtures/acetone-chloroform.csv"));

        var fit = HybridVle.Fit(Component.Find("acetone"), Component.Find("chloroform"), [table], QuickVle());

        AssertMatches(SciPy["valley"]!, fit.Estimates);
    }

    [Theory]
    [InlineData(8, 0)]
    [InlineData(40, 2)]
    public void StaticIntervalsHoldTheTruth(int rows, double noiseGrowth)
    {
        double[] x = [.. Enumerable.Range(0, rows).Select(row => 2.0 * row / rows)];
        AssertCoverage([2, 1.3], random =>
        {
            double[] y = [.. x.Select(at => (2 * Math.Exp(-1.3 * at)) + (Noise(at) * random.Normal()))];
            return FitStatic(Decay(10), Table.FromColumns(Map(("x", x), ("y", y)))).Estimates;
        });

        double Noise(double at) => 0.05 * Math.Exp(-noiseGrowth * at);
    }

    [Fact]
    public void IntervalsFromDerivativesHoldTheTruth() =>
        AssertCoverage([0.7, 0.6], random => FitRates(Coupled, CoupledRows(random, 25), degree: 2).Estimates);

    [Fact]
    public void VleIntervalsHoldTheTruth()
    {
        var truth = VleModel.Classical(Light, Heavy, ActivityFamily.Wilson, 1500, 4000);
        var exact = Enumerable.Range(1, 10).Select(i => truth.BubblePoint(i / 11.0, Condition.Isothermal(330)));
        var solver = new VleSolver(new Binary(Light, Heavy, ActivityFamily.Wilson), new VleOptions(), 330);
        AssertCoverage([1500, 4000], random =>
        {
            Measurement[] rows = [.. exact.Select(Measure)];
            return BubblePointModel.Examine(solver.Wilson(rows), rows).Estimates;

            Measurement Measure(Equilibrium point) =>
                new(point.X, point.Y + (0.004 * random.Normal()), point.T, point.P * (1 + (0.001 * random.Normal())));
        });
    }

    // The parameter enters through a function of itself alone, so the answer is that of a line through the origin.
    [Theory]
    [InlineData("a", 1)]
    [InlineData("a^5", 5)]
    public void ALongTableHasTheEstimateAndErrorOfAllItsRows(string slope, double power)
    {
        var random = new Random(1);
        double[] x = random.Vector(ManyRows);
        double[] rate = [.. x.Select(at => (0.5 * at) + (3 * random.Normal()))];
        var family = Unit($"x: {slope}*x", inputs: "", [new("a", 0.1, 2)]);

        var estimate = FitRates(family, Table.FromColumns(Map(("x", x), ("x_dot", rate))), degree: 1).Estimates["a"];

        double squares = x.Sum(at => at * at);
        double best = Math.Pow(x.Zip(rate).Sum(row => row.First * row.Second) / squares, 1 / power);
        double error = 3 / Math.Sqrt(squares) / (power * Math.Pow(best, power - 1));
        Close.Absolute(best, estimate.Value, 0.1 * error);
        Close.Relative(error, estimate.StandardError, 0.05);
    }

    [Fact]
    public void AParameterThatOnlyAFewRowsOfALongTableShowIsFound()
    {
        var random = new Random(1);
        double[] x = random.Vector(ManyRows);
        double[] u = [.. x.Select((_, row) => row is >= 30_000 and < 30_003 ? 1.0 : 0)];
        double[] rate = [.. x.Select((at, row) => -at + (Math.Exp(1.5) * u[row]) + (0.001 * random.Normal()))];
        var family = Unit("x: -a*x + exp(b)*u", parameters: [new("a", 0, 2), new("b", -2, 2)]);

        var fit = FitRates(family, Table.FromColumns(Map(("x", x), ("u", u), ("x_dot", rate))), degree: 1);

        Close.Absolute(1.5, fit.Estimates["b"].Value, 1e-3);
        Assert.InRange(fit.Estimates["b"].StandardError, 1e-4, 1e-3);
    }

    [Theory]
    [InlineData("a*b*x + c", 0.01)]
    [InlineData("exp(a*x)*exp(b*x) + c", 0)]
    [InlineData("2*x + 0*a + 1e-6*b*x^2 + c", 0.01)]
    public void WhatTheDataDoesNotDetermineHasAnInfiniteError(string equation, double noise)
    {
        var relation = Relation.Parse(equation, [new("a", 0.1, 3), new("b", 0.1, 3), new("c", -1, 1)]);
        var random = new Random(1);
        double[] x = random.Vector(40);
        double[] y = [.. x.Select(at => relation.Evaluate([at], [1, 0.5, 0.3]) + (noise * random.Normal()))];

        var fit = FitStatic(relation, Table.FromColumns(Map(("x", x), ("y", y))));

        Assert.Equal(double.PositiveInfinity, fit.Estimates["a"].StandardError);
        Assert.Equal(double.PositiveInfinity, fit.Estimates["b"].StandardError);
        Close.Absolute(0.3, fit.Estimates["c"].Value, 4 * fit.Estimates["c"].StandardError);
        Assert.InRange(fit.Estimates["c"].StandardError, 0, 0.01);
        Assert.Empty(fit.Estimates["c"].Correlations);
        Assert.Contains(fit.Warnings, warning => warning.Message.Contains("does not determine a, b:"));
    }

    [Fact]
    public void UnboundedParametersOfVeryDifferentSizesAreFoundWithoutTheirPenalty()
    {
        const double Far = double.PositiveInfinity;
        Parameter[] free = [new("p", -Far, Far), new("q", -Far, Far)];
        double[] x = [.. Enumerable.Range(0, 20).Select(row => 1e9 * row)];
        var table = Table.FromColumns(Map(("x", x), ("y", Array.ConvertAll(x, at => 3e5 + (2e-7 * at)))));

        var fit = HybridStatic.Fit(Relation.Parse("p + q*x", free), "y", [table], new() { ParameterPenalty = 1 });

        Close.Relative(3e5, fit.Estimates["p"].Value, 1e-9);
        Close.Relative(2e-7, fit.Estimates["q"].Value, 1e-7);
    }

    [Fact]
    public void ARangeIsNotWidenedForTheHybridsSake()
    {
        // The residual takes up what it can, and leaves the hybrid's k to follow the ripple to an end of its range.
        double[] x = [.. Enumerable.Range(0, 200).Select(row => (row - 99.5) / 100)];
        double[] y = [.. x.Select(at => (1.2 * at) - (0.6 * Math.Sin(20 * at)))];
        var relation = Relation.Parse("k*(x + 0.01*sin(20*x))", [new Parameter("k", 0.5, 2)]);
        var family = Unit("x: k*(x + 0.01*sin(20*x))", inputs: "", relation.Parameters.ToArray());
        var table = Table.FromColumns(Map(("x", x), ("y", y), ("x_dot", y)));

        var ofStatic = HybridStatic.Fit(relation, "y", [table], new() { Gamma = 0.1, Lambdas = [1e-6] });
        var options = new KoopmanOptions { Lambdas = [1e-9] };
        var ofRates = HybridKoopman.Fit(family, Basis.Monomials(family.States, 1), [table], options);

        Close.Absolute(0.5, ofStatic.Model.Mixture.Mean["k"], 1e-3);
        Close.Absolute(0.5, ofRates.Model.Mixture.Mean["k"], 1e-3);
        Assert.DoesNotContain("parameter-at-bound", Codes([.. ofStatic.Warnings, .. ofRates.Warnings]));
    }

    [Theory]
    [InlineData(3000, true)]
    [InlineData(5000, false)]
    public void AVleRangeIsWidenedIfItsFamilyAloneCallsForIt(double highest, bool isTooNarrow)
    {
        var options = QuickVle() with { Parameters = [new Parameter("wilson_A21", 0, highest)] };

        var fit = HybridVle.Fit(Light, Heavy, [TableOf(SciPy["wilson"]!)], options);

        Assert.Equal(isTooNarrow, fit.Warnings.Any(warning => warning.Message.Contains("The best wilson_A21")));
    }

    private static Component Pure(string name, double kilopascals) => new(
        name, new Antoine(Math.Log10(kilopascals) + 5, 5 * 330, 0, PressureUnit.Kilopascal, TemperatureUnit.Kelvin));

    private static VleOptions QuickVle() => new()
    {
        Families = [ActivityFamily.Wilson],
        Lambdas = [1],
        Gamma = 3,
        PressureWeight = 1,
        MemberCount = 4,
    };

    private static Relation Decay(double highestRate) =>
        Relation.Parse("a*exp(-k*x)", [new("a", 0.5, 4), new("k", 0.1, highestRate) { LogSpacing = true }]);

    private static StaticFit FitStatic(Relation relation, Table table) =>
        HybridStatic.Fit(relation, "y", [table], new StaticOptions { Gamma = 1, Lambdas = [1], MemberCount = 4 });

    private static KoopmanFit FitRates(Dynamics family, Table table, int degree)
    {
        var options = new KoopmanOptions { Lambdas = [1], MemberCount = 4 };
        return HybridKoopman.Fit(family, Basis.Monomials(family.States, degree), [table], options);
    }

    /// <summary>Rows at a = 0.7 and b = 0.6. One rate is far noisier, and more so where y is large.</summary>
    private static Table CoupledRows(Random random, int count)
    {
        double[] x = random.Vector(count), y = random.Vector(count), u = random.Vector(count);
        double[] ofX = [.. x.Select((_, r) => (-0.7 * x[r]) + (0.6 * y[r]) + u[r] + (0.02 * random.Normal()))];
        double[] ofY = [.. x.Select((_, r) => y[r] * ((-0.7 * Math.Exp(0.6 * x[r])) + (0.2 * random.Normal())))];
        return Table.FromColumns(Map(("x", x), ("y", y), ("u", u), ("x_dot", ofX), ("y_dot", ofY)));
    }

    private static Table TableOf(JsonNode reference) => Table.FromColumns(reference["table"]!.AsObject().ToDictionary(
        column => column.Key,
        column => column.Value!.AsArray().Select(cell => cell?.Number() ?? double.NaN).ToArray()));

    private static string[] Codes(IEnumerable<Warning> warnings) => [.. warnings.Select(warning => warning.Code)];

    private static void AssertMatches(JsonNode expected, IReadOnlyDictionary<string, ParameterEstimate> estimates)
    {
        foreach (var (k, estimate) in estimates.Values.Index())
        {
            double error = expected["stderr"]![k].Number();
            Close.Absolute(expected["value"]![k].Number(), estimate.Value, 0.005 * error);
            Close.Relative(error, estimate.StandardError, 0.002);
            Close.Absolute(expected["correlation"].Number(), estimate.Correlations.Values.Single(), 0.002);
            Assert.InRange(estimate.StandardError / expected["textbook"]![k].Number(), 0.999, double.PositiveInfinity);
        }

        Assert.Equal(2, estimates.Count);
    }

    /// <summary>95% intervals hold each parameter 88% of the time, and half as wide ones do not.</summary>
    private static void AssertCoverage(double[] truth, Func<Random, IReadOnlyDictionary<string, ParameterEstimate>> fit)
    {
        var random = new Random(1);
        var repeats = Enumerable.Range(0, Repeats).Select(_ => fit(random).Values.ToArray()).ToList();
        foreach (var (k, value) in truth.Index())
        {
            double[] misses = [.. repeats.Select(each => Math.Abs(each[k].Value - value) / each[k].StandardError)];
            Assert.InRange(misses.Count(miss => miss <= 1.96), 0.88 * Repeats, Repeats);
            Assert.InRange(misses.Count(miss => miss <= 0.98), 0, 0.88 * Repeats);
        }
    }
}
