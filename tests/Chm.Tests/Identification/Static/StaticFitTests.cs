using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Static;

namespace Chm.Tests.Identification.Static;

public sealed class StaticFitTests
{
    private static readonly Relation Line = Relation.Parse("p + q*x", [Free("p"), Free("q")]);
    private static readonly Relation Decay = Relation.Parse("a*exp(-k*x)", [new("a", 0.5, 4), new("k", 0.1, 10) { LogSpacing = true }]);

    [Fact]
    public void KernelsMatchScikitLearn() => Assert.All(Repository.Independent["kernel"]!.AsArray(), expected =>
    {
        var (x, probes) = (expected!["x"].Matrix().ToRows(), expected["probe"].Matrix().ToRows());
        var options = new StaticOptions { Kernel = Enum.Parse<KernelType>((string)expected["type"]!, ignoreCase: true), Gamma = 2, Lambdas = [0.01] };
        var fit = HybridStatic.Fit(Relation.Parse("a + b"), "y", [Table.FromColumns(Map(("a", x[0]), ("b", x[1]), ("y", expected["y"].Numbers())))], options);
        double amplitude = Math.Sqrt(fit.Model.Uncertainty!.NoiseVariance / 0.01);
        Close.Absolute(expected["mean"].Numbers(), [.. probes.Select(probe => fit.Model.Predict(probe).Value)], 1e-8);
        Close.Absolute(expected["deviation"].Numbers(), [.. probes.Select(probe => fit.Model.Predict(probe).StandardError / amplitude)], 1e-5);
        Close.Relative(expected["leave_one_out"].Number(), fit.Path[0].CrossValidationRmse!.Value, 1e-8);
    });

    [Fact]
    public void LeaveOneOutInClosedFormEqualsRefitting()
    {
        var rows = Sample(x => 1 + (2 * x) + Math.Sin(5 * x), 25, 0.05).Load([0, 1]);
        var options = new StaticOptions { Gamma = 4, Lambdas = [0.1], ParameterPenalty = 0.3 };
        StaticFit FitWithout(int left) => HybridStatic.Fit(Line, "y", [new MemoryTable("", ["x", "y"], rows.Take([.. Enumerable.Range(0, 25).Where(r => r != left)]).Columns)], options);
        Close.Relative(VectorMath.Rms([.. Enumerable.Range(0, 25).Select(r => FitWithout(r).Model.Predict(rows.Columns[0][r]).Value - rows.Columns[1][r])]), FitWithout(-1).Path[0].CrossValidationRmse!.Value, 1e-7);
    }

    [Fact]
    public void ASubspaceRespectsItsBoundsAndItsPenalty()
    {
        // With no residual, y = q·x through (1, 2), (2, 4) and (3, 6) has q = 28/(14 + λ_θ).
        Table[] data = [Table.FromColumns(Map(("x", new double[] { 1, 2, 3 }), ("y", [2, 4, 6])))];
        double Slope(Parameter q, double penalty) => HybridStatic.Fit(Relation.Parse("q*x", [q]), "y", data, new StaticOptions { Lambdas = [1e12], ParameterPenalty = penalty }).Model.Mixture.Mean["q"];
        Close.Absolute([2, 1, 1.5], [Slope(Free("q"), 0), Slope(Free("q"), 14), Slope(new("q", 0, 1.5), 0)], 1e-9);
    }

    [Fact]
    public void AManifoldRecoversAMixtureOfTwoMembers()
    {
        var data = Sample(x => (0.3 * 2 * Math.Exp(-x)) + (0.7 * 2 * Math.Exp(-5 * x)), 40, 0);
        var mixture = HybridStatic.Fit(Decay, "y", [data], new StaticOptions { Members = [[2, 1], [1, 3], [2, 5], [3, 9]], Lambdas = [1e6] }).Model.Mixture;
        Close.Absolute([3.8, 4 * Math.Sqrt(0.21), 0.3 + (0.7 / 5)], [mixture.Mean["k"], mixture.Spread["k"], mixture.Expect(theta => 1 / theta[1])], 1e-7);
    }

    [Fact]
    public void RefinementFindsTheTrueMemberAndAPenaltySpreadsTheWeight()
    {
        var data = Sample(x => 2.2 * Math.Exp(-1.7 * x), 40, 0);
        var fit = HybridStatic.Fit(Decay, "y", [data]);
        Close.Absolute([2.2, 1.7, 1], [.. fit.Model.Mixture.Mean.Values, fit.PhysicsShare], 1e-4);
        double Largest(double penalty) => HybridStatic.Fit(Decay, "y", [data], new StaticOptions { WeightPenalty = penalty, MemberCount = 40, Lambdas = [1] }).Model.Mixture.Weights.Max();
        Assert.True(Largest(100) < Largest(0) / 2);
    }

    [Fact]
    public void StandardErrorsCoverTheTruthAndGrowOutsideTheData()
    {
        static double Truth(double x) => 1 + (2 * x) + (0.3 * Math.Sin(7 * x));
        var models = Enumerable.Range(0, 20).Select(seed => HybridStatic.Fit(Line, "y", [Sample(Truth, 80, 0.05, seed)]).Model).ToList();
        Assert.InRange(models.SelectMany(model => Statistics.Linear(0.1, 0.9, 9).Select(x => Math.Abs(model.Predict(x).Value - Truth(x)) / model.Predict(x).StandardError)).Average(z => z < 2 ? 1 : 0), 0.88, 1);
        Assert.All(models, model => Assert.True(model.Predict(1.5) is { IsExtrapolation: true } far && far.StandardError > 3 * model.Predict(0.5).StandardError && !model.Predict(0.5).IsExtrapolation));
    }

    [Fact]
    public void AChosenWidthIgnoresTheColumnsUnitsAndManyRowsNeedFewCentres()
    {
        var random = new Random(1);
        double[] a = random.Vector(6000), b = random.Vector(6000), y = [.. a.Select((value, i) => value + (Math.Sin(3 * value) * b[i]) + (0.05 * random.Normal()))];
        StaticFit Fit(double unit) => HybridStatic.Fit(Relation.Parse("a"), "y", [Table.FromColumns(Map(("a", a), ("b", b.Select(v => v * unit).ToArray()), ("y", y)))], new StaticOptions { KernelInputs = ["a", "b"] });
        var (plain, rescaled) = (Fit(1), Fit(1e6));
        Close.Absolute(0.5 + (Math.Sin(1.5) * 0.4), plain.Model.Predict(0.5, 0.4).Value, 0.01);
        Close.Absolute(plain.Model.Predict(0.5, 0.4).Value, rescaled.Model.Predict(0.5, 0.4e6).Value, 1e-5);
        Assert.True(plain.Model.Residual.Coefficients.Length < 600 && plain.ApproximationBound < 1e-3);
    }

    [Fact]
    public void ASavedModelPredictsIdenticallyAndADelegateFitsAlike()
    {
        using var folder = new Workspace();
        var (data, options) = (Sample(x => (2 * Math.Exp(-x)) + (0.1 * Math.Sin(9 * x)), 50, 0.01), new StaticOptions { MemberCount = 20 });
        var model = HybridStatic.Fit(Decay, "y", [data], options).Model;
        model.Save(folder["model.json"]);
        Assert.Equal(model.Predict(0.37), StaticModel.Load(folder["model.json"]).Predict(0.37));
        var code = Relation.FromDelegate(["x"], (x, p) => p[0] * Math.Exp(-p[1] * x[0]), Decay.Parameters);
        Close.Absolute(model.Predict(0.37).Value, HybridStatic.Fit(code, "y", [data], options).Model.Predict(0.37).Value, 1e-8);
    }

    [Theory]
    [InlineData("p*exp(q*x)", "'exp(q*x)' is not linear")]
    [InlineData("p*x + 2*q*x", "cannot tell the effect of p, q")]
    [InlineData("p + q*ln(x - 0.5)", "no finite value on this row")]
    public void AnUnfitSubspaceIsRefused(string equation, string cause) => Assert.Contains(
        cause,
        Assert.Throws<InputException>(() => HybridStatic.Fit(Relation.Parse(equation, [new("p", 1, 2), new("q", 1, 2)]), "y", [Sample(x => x, 10, 0)], new StaticOptions { Setting = Setting.Subspace })).Message);

    private static Parameter Free(string name) => new(name, double.NegativeInfinity, double.PositiveInfinity);

    private static MemoryTable Sample(Func<double, double> truth, int rows, double noise, int seed = 0)
    {
        var random = new Random(seed);
        return MemoryTable.FromRows("sample", ["x", "y"], [.. Enumerable.Range(0, rows).Select(_ => random.NextDouble()).Select(x => new[] { x, truth(x) + (noise * random.Normal()) })]);
    }
}
