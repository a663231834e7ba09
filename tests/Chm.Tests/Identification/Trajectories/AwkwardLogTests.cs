using Chm.Core.Tables;
using Chm.Identification.Koopman;

namespace Chm.Tests.Identification.Trajectories;

/// <summary>Logs that are easy to fit or predict wrongly without a word.</summary>
public sealed class AwkwardLogTests
{
    private static readonly Lazy<HybridModel> LagModel = new(() => Fits.Physics(Lag.Family(), new Lag().Table()).Model);

    [Fact]
    public void ATankThatRunsEmptyIsFittedWithAnUnguardedRoot()
    {
        // Torricelli: √h falls in a straight line, and this tank is empty after 167 of 300 rows.
        const double Drain = 0.012;
        var random = new Random(1);
        double[] time = [.. Enumerable.Range(0, 300).Select(row => (double)row)];
        double[] roots = [.. time.Select(t => Math.Max(0, 1 - (Drain * t / 2)))];
        double[] level = [.. roots.Select(root => (root * root) + (0.005 * random.Normal()))];
        Parameter[] parameters = [new("c", 0.001, 0.1)];
        var tank = Dynamics.Parse([new State("h", 0, 1)], [], Map(("h", "-c*sqrt(h)")), parameters);

        var fit = Fits.Physics(tank, Table.FromColumns(Map(("t", time), ("h", level))));

        Close.Relative(Drain, fit.Estimates["c"].Value, 0.01);
    }

    [Fact]
    public void CrowdedSpikesAreAllLeftOut()
    {
        var columns = new Lag().Columns();
        var random = new Random(2);
        int[] spiked = [.. Enumerable.Range(5, 290).Where(_ => random.NextDouble() < 0.1)];
        Array.ForEach(spiked, row => columns["T"][row] += random.Uniform(3, 20));

        var fit = Fits.Physics(Lag.Family(), Table.FromColumns(columns));

        Assert.Contains($"spoiled {spiked.Length} readings", fit.Warnings.Message("outliers"));
        Lag.AssertFound(fit);
    }

    [Fact]
    public void AFastPlantUnderAPoorModelHasNoOutliers()
    {
        // The model has the wrong sign and cannot follow the plant, so its error ramps steeply after every step.
        var family = Lag.Family("(-0.01*K*Q - (T - 40))/tau");

        var fit = Fits.Physics(family, new Lag { Noise = 0.001 }.Table());

        Assert.DoesNotContain(fit.Warnings, warning => warning.Code == "outliers");
    }

    [Fact]
    public void APredictionDoesNotStartFromAnImpossibleReading()
    {
        var unseen = new Lag { Seed = 3, Rows = 100 };
        var columns = unseen.Columns();
        columns["T"][0] = -999;

        var prediction = LagModel.Value.Predict(Table.FromColumns(columns));

        Close.Absolute((unseen with { Noise = 0 }).Columns()["T"], prediction.Column("T"), 0.1);
        Assert.Contains("-999", prediction.Warnings.Message("outliers"));
    }

    [Fact]
    public void APredictionThroughAGapSaysSo()
    {
        var columns = new Lag { Seed = 3 }.Columns();
        var log = Table.FromColumns(columns.ToDictionary(column => column.Key, column => WithGap(column.Value)));

        LagModel.Value.Predict(log);

        Assert.Contains("held through it", log.Warnings.Message("log-gap"));

        static double[] WithGap(double[] values) => [.. values[..100], .. values[200..]];
    }

    [Fact]
    public void AStartMayGiveTheValueOfAParameterThatDiffersFromLogToLog()
    {
        var family = Lag.Family("(K*Q - (T - room))/tau", new Parameter("room", 10, 30) { PerEpisode = true });
        var fit = Fits.Physics(family, new Lag { Room = 18 }.Table(), new Lag { Room = 22, Seed = 2 }.Table());
        var inputs = Table.FromColumns(Map<double[]>(("t", [0, 10]), ("Q", [50, 50])));

        var prediction = fit.Model.PredictWith(inputs, new PredictionOptions { Start = Map(("room", 26.0)) });

        Close.Absolute(26 + (Lag.Gain * 50), prediction.Column("T")[0], 0.1);
    }

    [Fact]
    public void AWrongRuleForTheStartIsNotTakenForALag()
    {
        var family = Lag.Family();
        var atRest = new State("T", 20, 60) { Initial = InitialValue.Steady };
        var ruled = Dynamics.Parse([atRest], family.Inputs, Map(("T", Lag.Equation)), family.Parameters);

        var fit = Fits.Physics(ruled, new Lag { Start = 60, Rows = 150 }.Table());

        Assert.DoesNotContain(fit.Warnings, warning => warning.Code == "unmodelled-lag");
        Assert.Contains("'initial' of T", fit.Warnings.Message("poor-fit"));
    }
}
