using Chm.Control;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Sim;

namespace Chm.Tests.Identification.Koopman;

/// <summary>The convex fit on logs.</summary>
public sealed class LogFitTests
{
    private static readonly KoopmanOptions Convex = new() { Method = FitMethod.Convex };

    private static readonly string[] Columns = ["t", "x", "y", "u", "d"];

    private static readonly Dynamics Plant = Unit("x: -x + 0.8*u + 0.3*d; y: x - 0.5*y - 0.3*x^2", "u d");

    // The family lacks the quadratic term, and is unsure of the gain of its input.
    private static readonly Dynamics Family = Unit(
        "x: -x + g*u + 0.3*d; y: x - k*y",
        "u d",
        [new("g", 0.2, 2), new("k", 0.1, 1)]);

    [Fact]
    public void TheErrorFallsAsANoisyJitteredLogGrows()
    {
        double small = MeanError(rows: 300);
        double medium = MeanError(rows: 3000);
        double large = MeanError(rows: 30_000);

        Assert.True(medium < 0.7 * small && large < 0.7 * medium && large < 0.01, $"{small} {medium} {large}");

        static double MeanError(int rows) => Enumerable.Range(0, 2)
            .Select(seed => Fit(Jittered(rows, noise: 0.02, seed)))
            .Average(fit => RateErrors.FieldError(fit.Model, Plant));
    }

    [Fact]
    public void WithoutNoiseOnlyTheTrapezoidRuleErrs()
    {
        var fit = Fit(Jittered(1500, noise: 0, seed: 1));

        // For rates near 1 and steps near 0.05, (λh)²/12 is about 2e-4. That holds where there is data.
        Assert.InRange(RateErrors.FieldError(fit.Model, Plant, fit.Findings.Convex!.Train.ReadSample().Rows), 0, 1e-3);
    }

    [Fact]
    public void NoWindowCrossesAGapOrAnEpisodesEnd()
    {
        // The second log is glued on after a pause, far from where the first ended.
        var first = Jittered(700, noise: 0, seed: 1);
        var second = Jittered(700, noise: 0, seed: 2, start: 0.9);
        var glued = Columns.ToDictionary(name => name, Glue);
        double end = first.Column("t")[^1];
        glued["t"] = [.. first.Column("t"), .. second.Column("t").Select(t => t + end + 1)];
        glued["x"][100] = double.NaN;
        glued["y"][333] = double.NaN;
        glued["u"][500] = double.NaN;

        var fit = Fit(Table.FromColumns(glued), Jittered(300, noise: 0, seed: 3, start: -0.9));

        Assert.InRange(RateErrors.FieldError(fit.Model, Plant), 0, 2e-3);
        var codes = fit.Warnings.Select(warning => warning.Code).ToHashSet();
        Assert.Superset(new HashSet<string> { "log-gap", "readings-bridged", "input-missing" }, codes);

        double[] Glue(string name) => [.. first.Column(name), .. second.Column(name)];
    }

    [Fact]
    public void AnInputFieldIsLearnedOnlyWhenAsked()
    {
        var plant = Unit("x: -x + u*(1 + 0.5*x)");
        var family = Unit("x: -x + u");
        var schedule = new Schedule(100, 0.05) { Noise = Map(("x", 0.002)) };
        var log = Experiment.Log(plant, schedule, new ExperimentOptions { Amplitude = 0.7 });

        Assert.True(Error(ResidualFields.All) < 0.01);
        Assert.True(Error(ResidualFields.Drift) > 0.1);

        double Error(ResidualFields fields) =>
            RateErrors.FieldError(Fit(family, log, Convex with { Residual = fields }).Model, plant);
    }

    [Fact]
    public void AnUnstablePlantIsIdentifiedFromAClosedLoopLog()
    {
        var plant = Unit("x: 1.5*x + 0.5*x^2 + 2*u");
        var family = Unit("x: a*x + 2*u", parameters: [new("a", -2, 3)]);
        var underFeedback = new ExperimentOptions
        {
            Controller = new LqrController(plant),
            Signal = Excitation.Prbs,
            Amplitude = 0.3,
        };
        var log = Experiment.Log(plant, new Schedule(100, 0.02) { Noise = Map(("x", 0.002)) }, underFeedback);

        var fit = Fit(family, log, Convex);

        Assert.InRange(RateErrors.FieldError(fit.Model, plant), 0, 0.02);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Code == "free-run-diverges");
        var openLoop = Assert.Throws<InputException>(() => Experiment.Log(plant, new Schedule(100, 0.02)));
        Assert.Contains("diverges", openLoop.Message);
    }

    [Fact]
    public void AModelThatDivergesIsChosenOnlyIfAllDo()
    {
        // This physics runs away from x = 0.3 on, so only a free residual can tame it.
        var family = Unit("x: -x + 4*x^2 + u");
        var plant = Unit("x: -x + u");
        var log = Experiment.Log(plant, new Schedule(200, 0.1), new ExperimentOptions { Amplitude = 0.9, Hold = 4 });

        var tamed = Fit(family, log, Convex with { Lambdas = [1000, 1e-6, 10] });
        var hopeless = Fit(family, log, Convex with { Lambdas = [1000, 10] });

        Assert.Equal(1e-6, tamed.Model.Lambda);
        Assert.Contains(
            hopeless.Warnings,
            warning => warning.Code == "free-run-diverges" && warning.Message.Contains("hybrid"));
        Assert.Throws<ConvergenceException>(() => hopeless.Model.Predict(log));
    }

    [Fact]
    public void ValidationLogsChooseNothingUnlessLambdasAreListed()
    {
        var log = Jittered(400, noise: 0.02, seed: 1);
        double[] unvalidated = Fit(log).Model.Lifted!.Matrix.Data;

        Assert.All([2, 3], seed =>
        {
            var options = Convex with { Validation = [Jittered(200, noise: 0.1 * seed, seed)] };
            Assert.Equal(unvalidated, Fit(Family, log, options).Model.Lifted!.Matrix.Data);
        });
    }

    [Fact]
    public void AFreeRunHoldsEachInputUntilTheNextRow()
    {
        var system = Unit("x: -x + u");
        var model = Fit(system, Experiment.Samples(system, 20), Convex).Physics.Model;
        var log = Table.FromColumns(
            Map(("t", new[] { 10, 10.5, 12 }), ("x", [1, 99, double.NaN]), ("u", [0, 0.5, 99])));

        double second = Math.Exp(-0.5);
        double third = 0.5 + ((second - 0.5) * Math.Exp(-1.5));
        Close.Absolute([1, second, third], model.Predict(log).Column("x"), 1e-8);
    }

    private static KoopmanFit Fit(params Table[] logs) =>
        HybridKoopman.Fit(Family, Basis.Monomials(Family.States), logs, Convex);

    private static KoopmanFit Fit(Dynamics family, Table data, KoopmanOptions options) =>
        HybridKoopman.Fit(family, Basis.Monomials(family.States), [data], options);

    /// <summary>The plant at uneven stamps, by fine midpoint steps and not by the product's integrator.</summary>
    private static MemoryTable Jittered(int rows, double noise, int seed, double start = 0)
    {
        const int StepsPerRow = 20;
        var random = new Random(seed);
        var log = new List<double[]>();
        double t = 0;
        double x = start, y = start;
        double u = 0, d = 0;
        for (int row = 0; row < rows; row++)
        {
            u = row % 45 == 0 ? random.Uniform() : u;
            d = row % 70 == 0 ? random.Uniform() : d;
            log.Add([t, x + (noise * random.Normal()), y + (noise * random.Normal()), u, d]);

            double h = random.Uniform(0.03, 0.07) / StepsPerRow;
            for (int step = 0; step < StepsPerRow; step++)
            {
                double xMiddle = x + (h / 2 * XRate(x));
                double yMiddle = y + (h / 2 * YRate(x, y));
                x += h * XRate(xMiddle);
                y += h * YRate(xMiddle, yMiddle);
                t += h;
            }
        }

        return MemoryTable.FromRows("log", Columns, log);

        double XRate(double x) => -x + (0.8 * u) + (0.3 * d);

        static double YRate(double x, double y) => x - (0.5 * y) - (0.3 * x * x);
    }
}
