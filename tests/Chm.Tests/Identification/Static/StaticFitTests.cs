using System.Text.Json.Nodes;
using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Static;

namespace Chm.Tests.Identification.Static;

public sealed class StaticFitTests
{
    private static readonly Relation Line = Relation.Parse("p + q*x", [Free("p"), Free("q")]);
    private static readonly Relation Decay = Relation.Parse(
        "a*exp(-k*x)", [new Parameter("a", 0.5, 4), new Parameter("k", 0.1, 10) { LogSpacing = true }]);

    [Fact]
    public void KernelsMatchScikitLearn() =>
        Assert.All(Repository.Independent["kernel"]!.AsArray(), expected => AssertKernelMatches(expected!));

    [Fact]
    public void LeaveOneOutInClosedFormEqualsRefitting()
    {
        const int Count = 25;
        var data = Sample(x => 1 + (2 * x) + Math.Sin(5 * x), Count, noise: 0.05);
        var rows = data.Load([0, 1]);
        var options = new StaticOptions { Gamma = 4, Lambdas = [0.1], ParameterPenalty = 0.3 };

        double[] errors = new double[Count];
        for (int left = 0; left < Count; left++)
        {
            var others = rows.Take([.. Enumerable.Range(0, Count).Except([left])]);
            var refit = Fit(Line, new MemoryTable("", ["x", "y"], others.Columns), options);
            errors[left] = refit.Model.Predict(rows.Columns[0][left]).Value - rows.Columns[1][left];
        }

        double closedForm = Fit(Line, data, options).Path[0].CrossValidationRmse!.Value;
        Close.Relative(VectorMath.Rms(errors), closedForm, 1e-7);
    }

    [Theory]
    [InlineData(double.NaN)]
    [InlineData(double.PositiveInfinity)]
    [InlineData(-1)]
    public void AGammaOrPenaltyThatIsNoUsableNumberIsRefused(double value)
    {
        AssertRefused("gamma must", new() { Gamma = value });
        AssertRefused("gamma must", new() { ParameterGamma = value });
        AssertRefused("a penalty", new() { ParameterPenalty = value });
        AssertRefused("a penalty", new() { WeightPenalty = value });

        static void AssertRefused(string cause, StaticOptions options)
        {
            var error = Assert.Throws<InputException>(() => Fit(Line, Sample(x => x, 5, noise: 0), options));
            Assert.Contains(cause, error.Message);
        }
    }

    [Fact]
    public void ASubspaceRespectsItsBoundsAndItsPenalty()
    {
        // With no residual, y = q·x through (1, 2), (2, 4) and (3, 6) has q = 28/(14 + λ_θ).
        var data = Table.FromColumns(Map<double[]>(("x", [1, 2, 3]), ("y", [2, 4, 6])));

        Close.Absolute(2, Slope(Free("q"), penalty: 0), 1e-9);
        Close.Absolute(1, Slope(Free("q"), penalty: 14), 1e-9);
        Close.Absolute(1.5, Slope(new Parameter("q", 0, 1.5), penalty: 0), 1e-9);

        double Slope(Parameter q, double penalty)
        {
            var options = new StaticOptions { Lambdas = [1e12], ParameterPenalty = penalty };
            return Fit(Relation.Parse("q*x", [q]), data, options).Model.Mixture.Mean["q"];
        }
    }

    [Fact]
    public void AManifoldRecoversAMixtureOfTwoMembers()
    {
        var data = Sample(x => (0.3 * 2 * Math.Exp(-x)) + (0.7 * 2 * Math.Exp(-5 * x)), 40, noise: 0);
        var options = new StaticOptions { Members = [[2, 1], [1, 3], [2, 5], [3, 9]], Lambdas = [1e6] };

        var mixture = Fit(Decay, data, options).Model.Mixture;

        Close.Absolute(3.8, mixture.Mean["k"], 1e-7);
        Close.Absolute(4 * Math.Sqrt(0.21), mixture.Spread["k"], 1e-7);
        Close.Absolute(0.3 + (0.7 / 5), mixture.Expect(theta => 1 / theta[1]), 1e-7);
    }

    [Fact]
    public void RefinementFindsTheTrueMemberAndAPenaltySpreadsTheWeight()
    {
        var data = Sample(x => 2.2 * Math.Exp(-1.7 * x), 40, noise: 0);

        var fit = Fit(Decay, data);

        Close.Absolute([2.2, 1.7], [.. fit.Model.Mixture.Mean.Values], 1e-4);
        Close.Absolute(1, fit.PhysicsShare, 1e-4);
        Assert.True(LargestWeight(penalty: 100) < LargestWeight(penalty: 0) / 2);

        double LargestWeight(double penalty)
        {
            var options = new StaticOptions { WeightPenalty = penalty, MemberCount = 40, Lambdas = [1] };
            return Fit(Decay, data, options).Model.Mixture.Weights.Max();
        }
    }

    [Fact]
    public void StandardErrorsCoverTheTruthAndGrowOutsideTheData()
    {
        var scores = new List<double>();
        for (int seed = 0; seed < 20; seed++)
        {
            var model = Fit(Line, Sample(Truth, 80, noise: 0.05, seed)).Model;
            foreach (double x in Statistics.Linear(0.1, 0.9, 9))
            {
                var estimate = model.Predict(x);
                scores.Add(Math.Abs(estimate.Value - Truth(x)) / estimate.StandardError);
            }

            var inside = model.Predict(0.5);
            var outside = model.Predict(1.5);
            Assert.False(inside.IsExtrapolation);
            Assert.True(outside.IsExtrapolation);
            Assert.True(outside.StandardError > 3 * inside.StandardError);
        }

        double shareWithinTwoErrors = scores.Average(score => score < 2 ? 1 : 0);
        Assert.InRange(shareWithinTwoErrors, 0.88, 1);

        static double Truth(double x) => 1 + (2 * x) + (0.3 * Math.Sin(7 * x));
    }

    [Fact]
    public void AChosenWidthIgnoresTheColumnsUnitsAndManyRowsNeedFewCentres()
    {
        var random = new Random(1);
        double[] a = random.Vector(6000);
        double[] b = random.Vector(6000);
        double[] y = [.. a.Select((_, i) => Truth(a[i], b[i]) + (0.05 * random.Normal()))];

        var plain = FitWithBTimes(1);
        var rescaled = FitWithBTimes(1e6);

        double prediction = plain.Model.Predict(0.5, 0.4).Value;
        Close.Absolute(Truth(0.5, 0.4), prediction, 0.01);
        Close.Absolute(prediction, rescaled.Model.Predict(0.5, 0.4e6).Value, 1e-5);
        Assert.True(plain.Model.Residual.Coefficients.Length < 600);
        Assert.True(plain.ApproximationBound < 1e-3);

        static double Truth(double a, double b) => a + (Math.Sin(3 * a) * b);

        StaticFit FitWithBTimes(double factor)
        {
            double[] scaled = Array.ConvertAll(b, value => value * factor);
            var data = Table.FromColumns(Map(("a", a), ("b", scaled), ("y", y)));
            return Fit(Relation.Parse("a"), data, new StaticOptions { KernelInputs = ["a", "b"] });
        }
    }

    [Fact]
    public void ASavedModelPredictsIdenticallyAndADelegateFitsAlike()
    {
        using var folder = new Workspace();
        var data = Sample(x => (2 * Math.Exp(-x)) + (0.1 * Math.Sin(9 * x)), 50, noise: 0.01);
        var options = new StaticOptions { MemberCount = 20 };
        var model = Fit(Decay, data, options).Model;

        model.Save(folder["model.json"]);
        Assert.Equal(model.Predict(0.37), StaticModel.Load(folder["model.json"]).Predict(0.37));

        var code = Relation.FromDelegate(["x"], (x, p) => p[0] * Math.Exp(-p[1] * x[0]), Decay.Parameters);
        Close.Absolute(model.Predict(0.37).Value, Fit(code, data, options).Model.Predict(0.37).Value, 1e-8);
    }

    [Theory]
    [InlineData("p*exp(q*x)", "'exp(q*x)' is not linear")]
    [InlineData("p*x + 2*q*x", "cannot tell the effect of p, q")]
    [InlineData("p + q*ln(x - 0.5)", "no finite value on this row")]
    public void AnUnfitSubspaceIsRefused(string equation, string cause)
    {
        var relation = Relation.Parse(equation, [new Parameter("p", 1, 2), new Parameter("q", 1, 2)]);
        var options = new StaticOptions { Setting = Setting.Subspace };

        var error = Assert.Throws<InputException>(() => Fit(relation, Sample(x => x, 10, noise: 0), options));

        Assert.Contains(cause, error.Message);
    }

    private static void AssertKernelMatches(JsonNode expected)
    {
        const double Lambda = 0.01;
        var x = expected["x"].Matrix().ToRows();
        var data = Table.FromColumns(Map(("a", x[0]), ("b", x[1]), ("y", expected["y"].Numbers())));
        var kernel = Enum.Parse<KernelType>((string)expected["type"]!, ignoreCase: true);
        var options = new StaticOptions { Kernel = kernel, Gamma = 2, Lambdas = [Lambda] };

        var fit = Fit(Relation.Parse("a + b"), data, options);

        // The reference's kernel has an amplitude of 1.
        double amplitude = Math.Sqrt(fit.Model.Uncertainty!.NoiseVariance / Lambda);
        var estimates = expected["probe"].Matrix().ToRows().Select(probe => fit.Model.Predict(probe)).ToList();
        double[] means = [.. estimates.Select(estimate => estimate.Value)];
        double[] deviations = [.. estimates.Select(estimate => estimate.StandardError / amplitude)];
        Close.Absolute(expected["mean"].Numbers(), means, 1e-8);
        Close.Absolute(expected["deviation"].Numbers(), deviations, 1e-5);
        Close.Relative(expected["leave_one_out"].Number(), fit.Path[0].CrossValidationRmse!.Value, 1e-8);
    }

    private static StaticFit Fit(Relation relation, Table data, StaticOptions? options = null) =>
        HybridStatic.Fit(relation, "y", [data], options);

    private static Parameter Free(string name) => new(name, double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>Columns x, uniform from 0 to 1, and y.</summary>
    private static MemoryTable Sample(Func<double, double> truth, int count, double noise, int seed = 0)
    {
        var random = new Random(seed);
        double[][] rows = new double[count][];
        for (int r = 0; r < count; r++)
        {
            double x = random.NextDouble();
            rows[r] = [x, truth(x) + (noise * random.Normal())];
        }

        return MemoryTable.FromRows("sample", ["x", "y"], rows);
    }
}
