using Chm.Core.Numerics;
using Chm.Core.Tables;
using Chm.Identification.Vle;

namespace Chm.Tests.Identification.Vle;

public sealed class VleTests
{
    private static readonly Component Ethanol = Component.Find("Ethanol");
    private static readonly Component Water = Component.Find("7732-18-5");
    private static readonly VleModel Truth = Classical(ActivityFamily.Uniquac, 50, 70);
    private static readonly Condition Atmosphere = Condition.Isobaric(101.325);
    private static readonly Condition Warm = Condition.Isothermal(330);
    private static readonly VleOptions AllFamilies = new() { Families = Enum.GetValues<ActivityFamily>() };
    private static readonly Lazy<VleFit> Fitted = new(() => HybridVle.Fit(Ethanol, Water, [Measure()], AllFamilies));

    [Fact]
    public void AntoineFormsAgree()
    {
        // The paper's ethanol boils at 78.30 °C.
        const double A = 8.11220, B = 1592.864, C = 226.184;
        var usual = new Antoine(A, B, C, PressureUnit.MillimetreOfMercury, TemperatureUnit.Celsius);
        double naturalA = (A * Math.Log(10)) + Math.Log(1.01325 / 760);
        var natural = new Antoine(naturalA, B * Math.Log(10), C - 273.15, PressureUnit.Bar, TemperatureUnit.Kelvin)
        {
            IsNatural = true,
        };

        Close.Absolute(273.15 + 78.30, usual.BoilingPoint(101.325), 0.005);
        Close.Relative(usual.VaporPressure(320), natural.VaporPressure(320), 1e-12);
        Close.Absolute(373.15, Water.Antoine.BoilingPoint(101.325), 0.1);
    }

    [Fact]
    public void TheFamiliesHaveTheirTextbookLimitsAtInfiniteDilution()
    {
        const double RT = 8.314462618 * 350;
        const double Tau12 = 1000 / RT, Tau21 = 3000 / RT;
        const double VolumeRatio = 18.07 / 58.61;
        double wilson = 1 - Math.Log(VolumeRatio * Math.Exp(-Tau12)) - (Math.Exp(-Tau21) / VolumeRatio);
        double nrtl = Tau21 + (Tau12 * Math.Exp(-0.3 * Tau12));

        Close.Absolute(1.6, LogGammaAtZero(Classical(ActivityFamily.Margules, 1.6, 0.8)), 1e-12);
        Close.Absolute(wilson, LogGammaAtZero(Classical(ActivityFamily.Wilson, 1000, 3000)), 1e-12);
        Close.Absolute(nrtl, LogGammaAtZero(Classical(ActivityFamily.Nrtl, 1000, 3000, 0.3)), 1e-12);

        static double LogGammaAtZero(VleModel model) =>
            Math.Log(model.BubblePoint(0, Condition.Isothermal(350)).Gamma1);
    }

    [Fact]
    public void GibbsDuhemHoldsAndPureComponentsAreIdeal()
    {
        var random = new Random(1);
        foreach (var family in Enum.GetValues<ActivityFamily>())
        {
            var parameters = ActivityEquations.Parameters(family);
            double[] theta = [.. parameters.Select(parameter => parameter.At(random.Uniform(0.2, 0.6)))];
            AssertThermodynamicsHolds(Classical(family, theta), random);
        }

        AssertThermodynamicsHolds(Fitted.Value.Model, random);
    }

    [Fact]
    public void SwappingTheComponentsChangesNothing()
    {
        var swapped = HybridVle.Fit(Water, Ethanol, [Measure(row => row.Mirrored)], AllFamilies);

        foreach (double x in Statistics.Linear(0, 1, 21))
        {
            var one = Fitted.Value.Model.BubblePoint(x, Atmosphere);
            var other = swapped.Model.BubblePoint(1 - x, Atmosphere);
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
        foreach (double x in Statistics.Linear(0, 1, 21))
        {
            Close.Absolute(Truth.BubblePoint(x, Atmosphere).Y, fit.Model.BubblePoint(x, Atmosphere).Y, 0.003);
        }
    }

    [Fact]
    public void DewPointsInvertBubblePointsAndASavedModelIsTheSame()
    {
        using var folder = new Workspace();
        var model = Fitted.Value.Model;
        model.Save(folder["model.json"]);
        var loaded = VleModel.Load(folder["model.json"]);

        (double, Condition)[] liquids = [(0, Atmosphere), (0.03, Atmosphere), (0.6, Warm), (1, Atmosphere)];
        foreach (var (x, condition) in liquids)
        {
            var bubble = model.BubblePoint(x, condition);
            var dew = model.DewPoint(bubble.Y, condition);
            Close.Absolute([x, bubble.T, bubble.P], [dew.X, dew.T, dew.P], 1e-7);
            Assert.Equal(bubble, loaded.BubblePoint(x, condition));
        }
    }

    [Fact]
    public void ASymmetricMargulesLiquidHasItsKnownAzeotropeAndSpinodal()
    {
        // ln(γ₁/γ₂) = A(1 − 2x), which at the azeotrope cancels the ratio of the vapor pressures.
        var mild = Classical(ActivityFamily.Margules, 1.9, 1.9);
        double logRatio = Math.Log(Ethanol.Antoine.VaporPressure(340) / Water.Antoine.VaporPressure(340));
        var azeotrope = Assert.Single(mild.Azeotropes(Condition.Isothermal(340)));
        Close.Absolute(0.5 + (logRatio / (2 * 1.9)), azeotrope.X, 1e-9);
        Assert.Empty(mild.Check(340, 350));

        // The spinodal is where 2A·x(1 − x) = 1.
        var split = Classical(ActivityFamily.Margules, 2.5, 2.5);
        Close.Absolute(0.5 - Math.Sqrt(0.05), split.UnstableRange(340)!.Value.Low, 0.002);
        Assert.Equal(["antoine-range", "two-liquid-phases"], split.Check(340, 400).Select(warning => warning.Code));
    }

    [Fact]
    public void TheDirectTestExposesABiasedVaporAnalysis()
    {
        Assert.Equal(1, TestWith(bias: 0).Index);
        Assert.InRange(TestWith(bias: 0.15).Rms, 0.1, 0.3);

        static Consistency TestWith(double bias)
        {
            Measurement[] rows = [.. Statistics.Linear(0.05, 0.95, 15).Select(x => Biased(x, bias))];
            return Consistency.Test(new Series(Warm, rows), Ethanol, Water)!;
        }

        // A bias in the log-odds of y shifts ln(γ₁/γ₂) by just that, and hardly moves g.
        static Measurement Biased(double x, double bias)
        {
            var point = Truth.BubblePoint(x, Warm);
            double oddsAgainst = (1 - point.Y) / point.Y * Math.Exp(-bias);
            return new Measurement(point.X, 1 / (1 + oddsAgainst), point.T, point.P);
        }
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

        var error = Assert.Throws<InputException>(() => HybridVle.Fit(Ethanol, Water, [data]));

        Assert.Contains(message, error.Message);
    }

    [SkippableFact]
    public void DefaultsBeatTheClassicalFitOnMeasuredData()
    {
        // The classical errors are those of an independent implementation.
        double[] ratios =
        [
            ErrorOverClassical("ethanol-water.tsv", "ethanol", "water", classical: 0.0061),
            ErrorOverClassical("water-methanol.csv", "water", "methanol", classical: 0.0072),
            ErrorOverClassical("methanol-toluene.csv", "methanol", "toluene", classical: 0.0086),
        ];

        double geometricMean = Math.Exp(ratios.Average(Math.Log));
        Assert.InRange(geometricMean, 0, 0.8);
        Assert.InRange(ratios.Max(), 0, 1.2);

        static double ErrorOverClassical(string file, string first, string second, double classical)
        {
            var data = Table.Read(Repository.PublicData("vle/" + file));
            var fit = HybridVle.Fit(Component.Find(first), Component.Find(second), [data]);
            Close.Absolute(classical, fit.ClassicalCrossValidation.Y, 1e-4);
            return fit.CrossValidation.Y / classical;
        }
    }

    private static VleModel Classical(ActivityFamily family, params double[] theta) =>
        VleModel.Classical(Ethanol, Water, family, theta);

    private static void AssertThermodynamicsHolds(VleModel model, Random random)
    {
        const double Step = 1e-5;
        Close.Absolute([0, 0], [model.ExcessGibbs(0, 350), model.ExcessGibbs(1, 350)], 1e-12);
        for (int trial = 0; trial < 30; trial++)
        {
            double x = random.Uniform(0.01, 0.99);
            var condition = Condition.Isothermal(random.Uniform(300, 380));

            // Gibbs–Duhem: x·d ln γ₁/dx + (1 − x)·d ln γ₂/dx = 0.
            var below = model.BubblePoint(x - Step, condition);
            var above = model.BubblePoint(x + Step, condition);
            double slope1 = Math.Log(above.Gamma1 / below.Gamma1) / (2 * Step);
            double slope2 = Math.Log(above.Gamma2 / below.Gamma2) / (2 * Step);
            Close.Absolute(0, (x * slope1) + ((1 - x) * slope2), 1e-5);

            Close.Absolute(1, model.BubblePoint(1 - 1e-9, condition).Gamma1, 1e-12);
            Close.Absolute(1, model.BubblePoint(1e-9, condition).Gamma2, 1e-12);
        }
    }

    /// <summary>An isobar and an isotherm of the truth, interleaved, with pure rows, a repeat and noise on y.</summary>
    private static MemoryTable Measure(Func<Measurement, Measurement>? change = null)
    {
        double[] liquids = [0, 0.03, 0.1, 0.1, 0.25, 0.4, 0.6, 0.8, 0.95, 1];
        Condition[] conditions = [Atmosphere, Warm];
        var random = new Random(1);
        var rows = new List<double[]>();
        foreach (var point in liquids.SelectMany(_ => conditions, Truth.BubblePoint))
        {
            double noise = 0.004 * point.Y * (1 - point.Y) * random.Normal();
            var measured = new Measurement(point.X, Math.Round(point.Y + noise, 4), point.T, point.P);
            var row = change?.Invoke(measured) ?? measured;
            rows.Add([row.X, row.Y, row.T, row.P]);
        }

        return MemoryTable.FromRows("measurements", ["x", "y", "T", "P"], [.. rows]);
    }
}
