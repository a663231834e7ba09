using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Vle;

namespace Chm.Tests.Identification.Vle;

public sealed class VleTests
{
    private static readonly Component Ethanol = Component.Find("Ethanol"), Water = Component.Find("7732-18-5");
    private static readonly VleModel Truth = VleModel.Classical(Ethanol, Water, ActivityFamily.Uniquac, 50, 70);
    private static readonly Condition Atmosphere = Condition.Isobaric(101.325);
    private static readonly Lazy<VleFit> Fitted = new(() => HybridVle.Fit(Ethanol, Water, [Measure()], new VleOptions { Families = Enum.GetValues<ActivityFamily>() }));

    [Fact]
    public void AntoineFormsAgree()
    {
        // The paper's ethanol boils at 78.30 °C.
        var usual = new Antoine(8.11220, 1592.864, 226.184, PressureUnit.MillimetreOfMercury, TemperatureUnit.Celsius);
        var natural = new Antoine((8.11220 * Math.Log(10)) + Math.Log(1.01325 / 760), 1592.864 * Math.Log(10), 226.184 - 273.15, PressureUnit.Bar, TemperatureUnit.Kelvin) { IsNatural = true };
        Close.Absolute(273.15 + 78.30, usual.BoilingPoint(101.325), 0.005);
        Close.Relative(usual.VaporPressure(320), natural.VaporPressure(320), 1e-12);
        Close.Absolute(373.15, Water.Antoine.BoilingPoint(101.325), 0.1);
    }

    [Fact]
    public void TheFamiliesHaveTheirTextbookLimitsAtInfiniteDilution()
    {
        double rt = 8.314462618 * 350, t12 = 1000 / rt, t21 = 3000 / rt, ratio = 18.07 / 58.61;
        double Limit(ActivityFamily family, params double[] theta) => Math.Log(VleModel.Classical(Ethanol, Water, family, theta).BubblePoint(0, Condition.Isothermal(350)).Gamma1);
        Close.Absolute(1.6, Limit(ActivityFamily.Margules, 1.6, 0.8), 1e-12);
        Close.Absolute(1 - Math.Log(ratio * Math.Exp(-t12)) - (Math.Exp(-t21) / ratio), Limit(ActivityFamily.Wilson, 1000, 3000), 1e-12);
        Close.Absolute(t21 + (t12 * Math.Exp(-0.3 * t12)), Limit(ActivityFamily.Nrtl, 1000, 3000, 0.3), 1e-12);
    }

    [Fact]
    public void GibbsDuhemHoldsAndPureComponentsAreIdeal()
    {
        var random = new Random(1);
        var models = Enum.GetValues<ActivityFamily>().Select(family => ActivityEquations.Parameters(family) is var p ? VleModel.Classical(Ethanol, Water, family, [.. p.Select(q => q.At(random.Uniform(0.2, 0.6)))]) : null!);
        foreach (var model in models.Append(Fitted.Value.Model).SelectMany(model => Enumerable.Repeat(model, 30)))
        {
            var (x, condition) = (random.Uniform(0.01, 0.99), Condition.Isothermal(random.Uniform(300, 380)));
            Equilibrium below = model.BubblePoint(x - 1e-5, condition), above = model.BubblePoint(x + 1e-5, condition);
            Close.Absolute(0, ((x * Math.Log(above.Gamma1 / below.Gamma1)) + ((1 - x) * Math.Log(above.Gamma2 / below.Gamma2))) / 2e-5, 1e-5);
            Close.Absolute([0, 0, 1, 1], [model.ExcessGibbs(0, 350), model.ExcessGibbs(1, 350), model.BubblePoint(1 - 1e-9, condition).Gamma1, model.BubblePoint(1e-9, condition).Gamma2], 1e-12);
        }
    }

    [Fact]
    public void SwappingTheComponentsChangesNothing()
    {
        var swapped = HybridVle.Fit(Water, Ethanol, [Measure(row => row.Mirrored)], new VleOptions { Families = Enum.GetValues<ActivityFamily>() });
        foreach (double x in Statistics.Linear(0, 1, 21))
        {
            Equilibrium one = Fitted.Value.Model.BubblePoint(x, Atmosphere), other = swapped.Model.BubblePoint(1 - x, Atmosphere);
            Close.Absolute([one.Y, one.T, one.Gamma1], [1 - other.Y, other.T, other.Gamma2], 1e-8);
        }

        Close.Relative(Fitted.Value.CrossValidation.Y, swapped.CrossValidation.Y, 1e-6);
    }

    [Fact]
    public void AMixedSetWithPureAndRepeatedRowsIsFitted()
    {
        var fit = Fitted.Value;
        Assert.Equal(["101.325 kPa", "330 K"], fit.Consistency.Select(test => test.Condition.ToString()).Order());
        Assert.All(fit.Consistency, test => Assert.InRange(test.Index, 1, 3));
        Assert.All(Statistics.Linear(0, 1, 21), x => Close.Absolute(Truth.BubblePoint(x, Atmosphere).Y, fit.Model.BubblePoint(x, Atmosphere).Y, 0.003));
    }

    [Fact]
    public void DewPointsInvertBubblePointsAndASavedModelIsTheSame()
    {
        using var folder = new Workspace();
        var model = Fitted.Value.Model;
        model.Save(folder["model.json"]);
        foreach (var (x, condition) in new[] { (0.0, Atmosphere), (0.03, Atmosphere), (0.6, Condition.Isothermal(330)), (1, Atmosphere) })
        {
            var bubble = model.BubblePoint(x, condition);
            Close.Absolute([x, bubble.T, bubble.P], model.DewPoint(bubble.Y, condition) is var dew ? [dew.X, dew.T, dew.P] : [], 1e-7);
            Assert.Equal(bubble, VleModel.Load(folder["model.json"]).BubblePoint(x, condition));
        }
    }

    [Fact]
    public void ASymmetricMargulesLiquidHasItsKnownAzeotropeAndSpinodal()
    {
        // ln(γ₁/γ₂) = A(1 − 2x), and the spinodal is where 2A·x(1 − x) = 1.
        VleModel mild = VleModel.Classical(Ethanol, Water, ActivityFamily.Margules, 1.9, 1.9), split = VleModel.Classical(Ethanol, Water, ActivityFamily.Margules, 2.5, 2.5);
        Close.Absolute(0.5 + (Math.Log(Ethanol.Antoine.VaporPressure(340) / Water.Antoine.VaporPressure(340)) / 3.8), Assert.Single(mild.Azeotropes(Condition.Isothermal(340))).X, 1e-9);
        Assert.Empty(mild.Check(340, 350));
        Close.Absolute(0.5 - Math.Sqrt(0.05), split.UnstableRange(340)!.Value.Low, 0.002);
        Assert.Equal(["antoine-range", "two-liquid-phases"], split.Check(340, 400).Select(warning => warning.Code));
    }

    [Fact]
    public void TheDirectTestExposesABiasedVaporAnalysis()
    {
        // A bias of 0.15 in the log-odds of y shifts ln(γ₁/γ₂) by just that, and hardly moves g.
        var condition = Condition.Isothermal(330);
        Consistency Test(double bias) => Consistency.Test(
            new Series(condition, [.. Statistics.Linear(0.05, 0.95, 15).Select(x => Truth.BubblePoint(x, condition)).Select(p => new Measurement(p.X, 1 / (1 + ((1 - p.Y) / p.Y * Math.Exp(-bias))), p.T, p.P))]),
            Ethanol,
            Water)!;
        Assert.Equal(1, Test(0).Index);
        Assert.InRange(Test(0.15).Rms, 0.1, 0.3);
    }

    [Theory]
    [InlineData("percent", "percent")]
    [InlineData("celsius", "looks like °C")]
    [InlineData("mmHg", "looks like mmHg")]
    [InlineData("Pa", "looks like Pa")]
    [InlineData("bar", "looks like bar")]
    [InlineData("components", "components look swapped")]
    [InlineData("columns", "x and y look swapped")]
    [InlineData("nonsense", "no activity model comes near")]
    public void ALikelyMistakeIsNamed(string mistake, string message)
    {
        var data = Measure(row => mistake switch
        {
            "percent" => row with { X = 100 * row.X, Y = 100 * row.Y },
            "celsius" => row with { T = row.T - 273.15 },
            "mmHg" => row with { P = row.P * 7.50062 },
            "Pa" => row with { P = row.P * 1000 },
            "bar" => row with { P = row.P / 100 },
            "components" => row.Mirrored,
            "columns" => row with { X = row.Y, Y = row.X },
            _ => row with { T = row.T + 110 },
        });
        Assert.Contains(message, Assert.Throws<InputException>(() => HybridVle.Fit(Ethanol, Water, [data])).Message);
    }

    [SkippableFact]
    public void DefaultsBeatTheClassicalFitOnMeasuredData()
    {
        // The classical errors are those of an independent implementation.
        (string File, string First, string Second, double Classical)[] sets =
            [("ethanol-water.tsv", "ethanol", "water", 0.0061), ("water-methanol.csv", "water", "methanol", 0.0072), ("methanol-toluene.csv", "methanol", "toluene", 0.0086)];
        double[] ratios = [.. sets.Select(set =>
        {
            var fit = HybridVle.Fit(Component.Find(set.First), Component.Find(set.Second), [Table.Read(Repository.PublicData("vle/" + set.File))]);
            Close.Absolute(set.Classical, fit.ClassicalCrossValidation.Y, 1e-4);
            return fit.CrossValidation.Y / set.Classical;
        })];
        Assert.InRange(Math.Exp(ratios.Average(Math.Log)), 0, 0.8);
        Assert.InRange(ratios.Max(), 0, 1.2);
    }

    private static MemoryTable Measure(Func<Measurement, Measurement>? change = null)
    {
        var random = new Random(1);
        var points = new[] { 0, 0.03, 0.1, 0.1, 0.25, 0.4, 0.6, 0.8, 0.95, 1 }.SelectMany(x => new[] { Atmosphere, Condition.Isothermal(330) }.Select(condition => Truth.BubblePoint(x, condition)));
        var rows = points.Select(p => new Measurement(p.X, Math.Round(p.Y + (0.004 * p.Y * (1 - p.Y) * random.Normal()), 4), p.T, p.P)).Select(change ?? (row => row));
        return MemoryTable.FromRows("measurements", ["x", "y", "T", "P"], [.. rows.Select(row => new[] { row.X, row.Y, row.T, row.P })]);
    }
}
