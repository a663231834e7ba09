using System.Text.Json.Nodes;
using Chm.Core.Tables;
using Chm.Identification;

namespace Chm.Tests.Identification.Trajectories;

/// <summary>The parameters that a trajectory fit finds, and their standard errors.</summary>
public sealed class EstimateTests
{
    [Fact]
    public void AHiddenStateAndADeadTimeAreFittedAsSciPyFitsThem()
    {
        var scipy = JsonNode.Parse(File.ReadAllText(Repository.Test("Reference/trajectory.json")))!;
        var log = scipy["log"]!.AsObject().ToDictionary(column => column.Key, column => column.Value.Numbers());
        var family = Dynamics.Parse(
            [new State("x", -1, 1) { Measured = false, Initial = InitialValue.Steady }, new State("y", -1, 1)],
            [new Input("u", -1, 1)],
            Map(("x", "(gain*delay(u, dead_time) - x - x^3)/tau"), ("y", "x - y")),
            [new Parameter("gain", 0.1, 5), new Parameter("tau", 0.2, 10), new Parameter("dead_time", 0, 5)]);

        var fit = Fits.Physics(family, Table.FromColumns(log));

        Assert.Empty(fit.Warnings);
        foreach (var (name, estimate) in fit.Estimates)
        {
            // The jackknife never goes below the textbook error, and white noise leaves it little above.
            double textbook = scipy["stderr"]![name].Number();
            Close.Absolute(scipy["values"]![name].Number(), estimate.Value, 0.02 * textbook);
            Assert.InRange(estimate.StandardError / textbook, 0.99, 1.3);
        }

        Close.Absolute(scipy["tau_with_dead_time"].Number(), fit.Estimates["tau"].Correlations["dead_time"], 0.1);
    }

    // The noise's memory makes textbook errors three times too small, so that they would cover about half the time.
    [Fact]
    public void IntervalsHoldTheTruthUnderCorrelatedNoise()
    {
        const int Repeats = 60;
        const double ErrorsFor95Percent = 1.96;
        var family = Lag.Family();
        var logs = Enumerable.Range(0, Repeats).Select(seed => new Lag { Seed = seed, Noise = 0.2, NoiseMemory = 0.8 });

        var estimates = logs.Select(log => Fits.Physics(family, log.Table()).Estimates).ToList();

        Assert.InRange(estimates.Count(found => Holds(found["K"], Lag.Gain)), 0.88 * Repeats, Repeats);
        Assert.InRange(estimates.Count(found => Holds(found["tau"], Lag.Tau)), 0.88 * Repeats, Repeats);

        // Nor may they do so by being needlessly wide.
        double scatter = Math.Sqrt(estimates.Average(found => Math.Pow(found["tau"].Value - Lag.Tau, 2)));
        Assert.InRange(estimates.Average(found => found["tau"].StandardError) / scatter, 0.8, 2);

        static bool Holds(ParameterEstimate estimate, double truth) =>
            Math.Abs(estimate.Value - truth) <= ErrorsFor95Percent * estimate.StandardError;
    }

    [Fact]
    public void AParameterIsFittedToEachLogAndToALogThatIsPredicted()
    {
        double[] rooms = [18, 21, 25];
        var family = Lag.Family("(K*Q - (T - room))/tau", new Parameter("room", 10, 30) { PerEpisode = true });
        Table[] logs = [.. rooms.Select((room, seed) => new Lag { Room = room, Seed = seed, Rows = 150 }.Table())];
        var anotherDay = new Lag { Room = 15, Seed = 9 };

        var fit = Fits.Physics(family, logs);

        Lag.AssertFound(fit);
        Close.Absolute(rooms, [.. fit.Estimates["room"].Episodes.Select(estimate => estimate.Value)], 0.1);
        Close.Absolute(rooms.Average(), fit.Estimates["room"].Value, 0.1);
        var truth = (anotherDay with { Noise = 0 }).Columns()["T"];
        Close.Absolute(truth, fit.Model.Predict(anotherDay.Table()).Column("T"), 0.15);
    }

    [Fact]
    public void ARunStartsAfreshAfterAGap()
    {
        var log = new Lag().Columns().ToDictionary(column => column.Key, column => WithoutMiddle(column.Value));

        var fit = Fits.Physics(Lag.Family(), Table.FromColumns(log));

        Lag.AssertFound(fit);
        Assert.Equal(["log-gap"], fit.Warnings.Select(warning => warning.Code));

        static double[] WithoutMiddle(double[] column) => [.. column[..100], .. column[200..]];
    }

    [Fact]
    public void AHoleInTheReadingsIsRunThrough()
    {
        var log = new Lag().Columns();
        log["T"].AsSpan(100..200).Fill(double.NaN);

        var fit = Fits.Physics(Lag.Family(), Table.FromColumns(log));

        Lag.AssertFound(fit);
        Assert.Empty(fit.Warnings);
    }

    [Fact]
    public void StiffEquationsAreFitted()
    {
        var family = Dynamics.Parse(
            [new State("power", 0, 40) { Measured = false, Initial = InitialValue.Steady }, new State("T", 20, 60)],
            [new Input("Q", 0, 100)],
            Map(("power", "1e6*(K*Q - power)"), ("T", "(power - (T - 20))/tau")),
            Lag.Family().Parameters);

        Lag.AssertFound(Fits.Physics(family, new Lag { Rows = 100 }.Table()));
    }

    // Under u = sin t, x = (sin t − 2·cos t)/5 solves 2ẋ = u − x. Lines between rows lose h²/12 of u.
    [Theory]
    [InlineData(Between.Smooth, 1)]
    [InlineData(Between.Linear, 1 + (0.5 * 0.5 / 12))]
    public void AnInputMovesBetweenItsRowsAsItIsDeclaredTo(Between between, double gain)
    {
        double[] time = [.. Enumerable.Range(0, 89).Select(row => 0.5 * row)];
        double[] u = [.. time.Select(Math.Sin)];
        double[] x = [.. time.Select(t => (Math.Sin(t) - (2 * Math.Cos(t))) / 5)];
        var family = Dynamics.Parse(
            [new State("x", -1, 1)],
            [new Input("u", -1, 1) { Between = between }],
            Map(("x", "(K*u - x)/tau")),
            [new Parameter("K", 0.2, 5), new Parameter("tau", 0.5, 10)]);

        var fit = Fits.Physics(family, Table.FromColumns(Map(("t", time), ("u", u), ("x", x))));

        Close.Relative(gain, fit.Estimates["K"].Value, 0.002);
        Close.Relative(2, fit.Estimates["tau"].Value, 0.002);
    }
}
