using Chm.Control;
using Chm.Core.Tables;
using Chm.Identification.Evidence;
using Chm.Identification.Koopman;
using Chm.Sim;

namespace Chm.Tests.Identification.Koopman;

public sealed class LogFitTests
{
    // The family lacks the quadratic term, and is unsure of the gain of its input.
    private static readonly Dynamics Plant = Unit("x: -x + 0.8*u + 0.3*d; y: x - 0.5*y - 0.3*x^2", "u d");
    private static readonly Dynamics Family = Unit("x: -x + g*u + 0.3*d; y: x - k*y", "u d", [new("g", 0.2, 2), new("k", 0.1, 1)]);

    [Fact]
    public void TheErrorFallsAsANoisyJitteredLogGrows()
    {
        double[] errors = [.. Enumerable.Range(2, 3).Select(decade => 3 * (int)Math.Pow(10, decade)).Select(rows => Enumerable.Range(0, 2).Average(seed => RateErrors.FieldError(Fit(Jittered(rows, 0.02, seed)).Model, Plant)))];
        Assert.True(errors[1] < 0.7 * errors[0] && errors[2] < 0.7 * errors[1] && errors[2] < 0.01, string.Join(' ', errors));
    }

    [Fact]
    public void WithoutNoiseOnlyTheTrapezoidRuleErrs()
    {
        // For rates near 1 and steps near 0.05, (λh)²/12 is about 2e-4. That holds where there is data.
        var fit = Fit(Jittered(1500, 0, 1));
        Assert.InRange(RateErrors.FieldError(fit.Model, Plant, fit.Evidence.Train.ReadSample().Rows), 0, 1e-3);
    }

    [Fact]
    public void NoWindowCrossesAGapOrAnEpisodesEnd()
    {
        // The second episode is glued on after a pause, far from where the first ended.
        Chunk first = Jittered(700, 0, 1).Load([0, 1, 2, 3, 4]), second = Jittered(700, 0, 2, start: 0.9).Load([0, 1, 2, 3, 4]);
        var glued = Chunk.Join([first, second with { Columns = [[.. second.Columns[0].Select(t => t + first.Columns[0][^1] + 1)], .. second.Columns[1..]] }], 5).Columns;
        (glued[1][100], glued[2][333], glued[3][500]) = (double.NaN, double.NaN, double.NaN);
        var fit = Fit(Table.FromColumns("t x y u d".Split(' ').Zip(glued).ToDictionary()), Jittered(300, 0, 3, start: -0.9));
        Assert.InRange(RateErrors.FieldError(fit.Model, Plant), 0, 2e-3);
        Assert.Superset(new HashSet<string> { "log-gap", "readings-bridged", "input-missing" }, fit.Warnings.Select(warning => warning.Code).ToHashSet());
    }

    [Fact]
    public void AnInputFieldIsLearnedOnlyWhenAsked()
    {
        var (plant, family) = (Unit("x: -x + u*(1 + 0.5*x)"), Unit("x: -x + u"));
        var log = Experiment.Log(plant, new Schedule(100, 0.05) { Noise = Map(("x", 0.002)) }, new ExperimentOptions { Amplitude = 0.7 });
        double Error(ResidualFields fields) => RateErrors.FieldError(HybridKoopman.Fit(family, Basis.Monomials(family.States), [log], new KoopmanOptions { Residual = fields }).Model, plant);
        Assert.True(Error(ResidualFields.All) < 0.01 && Error(ResidualFields.Drift) > 0.1);
    }

    [Fact]
    public void AnUnstablePlantIsIdentifiedFromAClosedLoopLog()
    {
        var (plant, family) = (Unit("x: 1.5*x + 0.5*x^2 + 2*u"), Unit("x: a*x + 2*u", parameters: [new("a", -2, 3)]));
        var log = Experiment.Log(plant, new Schedule(100, 0.02) { Noise = Map(("x", 0.002)) }, new ExperimentOptions { Controller = new LqrController(plant), Signal = Excitation.Prbs, Amplitude = 0.3 });
        var fit = HybridKoopman.Fit(family, Basis.Monomials(family.States), log);
        Assert.InRange(RateErrors.FieldError(fit.Model, plant), 0, 0.02);
        Assert.DoesNotContain(fit.Warnings, warning => warning.Code == "free-run-diverges");
        Assert.Contains("diverges", Assert.Throws<InputException>(() => Experiment.Log(plant, new Schedule(100, 0.02))).Message);
    }

    [Fact]
    public void AModelThatDivergesIsChosenOnlyIfAllDo()
    {
        // This physics runs away from x = 0.3 on, so only a free residual can tame it.
        var (plant, family) = (Unit("x: -x + u"), Unit("x: -x + 4*x^2 + u"));
        var log = Experiment.Log(plant, new Schedule(200, 0.1), new ExperimentOptions { Amplitude = 0.9, Hold = 4 });
        KoopmanFit FitAt(params double[] lambdas) => HybridKoopman.Fit(family, Basis.Monomials(family.States), [log], new KoopmanOptions { Lambdas = lambdas });
        Assert.Equal(1e-6, FitAt(1000, 1e-6, 10).Model.Lambda);
        var hopeless = FitAt(1000, 10);
        Assert.Contains(hopeless.Warnings, warning => warning.Code == "free-run-diverges" && warning.Message.Contains("hybrid"));
        Assert.Throws<ConvergenceException>(() => hopeless.Model.Predict(log));
    }

    [Fact]
    public void ValidationLogsChooseNothingUnlessLambdasAreListed()
    {
        var (log, basis) = (Jittered(400, 0.02, 1), Basis.Monomials(Family.States));
        var fits = Enumerable.Range(2, 2).Select(seed => HybridKoopman.Fit(Family, basis, [log], new KoopmanOptions { Validation = [Jittered(200, 0.1 * seed, seed)] })).ToList();
        Assert.Equal(Fit(log).Model.Residual.Data, fits[0].Model.Residual.Data);
        Assert.Equal(fits[0].Model.Residual.Data, fits[1].Model.Residual.Data);
    }

    [Fact]
    public void AFreeRunHoldsEachInputUntilTheNextRow()
    {
        var system = Unit("x: -x + u");
        var model = HybridKoopman.Fit(system, Basis.Monomials(system.States), Experiment.Samples(system, 20)).Physics.Model;
        var log = Table.FromColumns(Map(("t", new[] { 10, 10.5, 12 }), ("x", [1, 99, double.NaN]), ("u", [0, 0.5, 99])));
        Close.Absolute([1, Math.Exp(-0.5), 0.5 + ((Math.Exp(-0.5) - 0.5) * Math.Exp(-1.5))], model.Predict(log).Column("x"), 1e-8);
    }

    private static KoopmanFit Fit(params Table[] logs) => HybridKoopman.Fit(Family, Basis.Monomials(Family.States), logs, new KoopmanOptions());

    // The plant by fine midpoint steps, independently of the product's integrator.
    private static MemoryTable Jittered(int rows, double noise, int seed, double start = 0)
    {
        var (random, log) = (new Random(seed), new List<double[]>());
        double t = 0, x = start, y = start, u = 0, d = 0;
        for (int row = 0; row < rows; row++)
        {
            (u, d) = (row % 45 == 0 ? random.Uniform() : u, row % 70 == 0 ? random.Uniform() : d);
            log.Add([t, x + (noise * random.Normal()), y + (noise * random.Normal()), u, d]);
            double h = random.Uniform(0.03, 0.07) / 20;
            for (int k = 0; k < 20; k++, t += h)
            {
                double xm = x + (h / 2 * (-x + (0.8 * u) + (0.3 * d))), ym = y + (h / 2 * (x - (0.5 * y) - (0.3 * x * x)));
                (x, y) = (x + (h * (-xm + (0.8 * u) + (0.3 * d))), y + (h * (xm - (0.5 * ym) - (0.3 * xm * xm))));
            }
        }

        return MemoryTable.FromRows("log", ["t", "x", "y", "u", "d"], log);
    }
}
